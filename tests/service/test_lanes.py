"""Guaranteed words and routine ones: what waits for what, and what late words may do."""

from contextlib import contextmanager

import pytest

from audio_fixtures.generator.signalling import warble
from listener.audio.spotting import Hit
from listener.hearing.channel import Transmission
from listener.hearing.interpreter import draft_routine, interpret_if_guaranteed
from listener.incident.observations import Unkeyed
from listener.service.ingest.job import Job, Urgency
from listener.service.ingest.live_words import BATCH, FAINT_WAITS_S, PUT_OFF_AFTER_S
from tests.service.lanes import Script
from tests.service.support import ANSWER, CALL, Clocks, running, wait_until, with_timers
from tests.service.test_recorded_calls import stop_hearing

TALK = "Engine 9 is on scene with nothing showing."
PLEA = "Help, I'm trapped, I can't get out, I'm low on air."
TAKES_COMMAND = "Battalion 4 is on scene and assuming Command."


@pytest.fixture
def script():
    return Script()


@pytest.fixture
def clocks():
    return Clocks()


@pytest.fixture
def run(tmp_path, setup, script, clocks):
    @contextmanager
    def run(**settings):
        patient = with_timers(script.setup(setup), answer_s=120)
        with running(patient, tmp_path, clocks.clock(), **{"workers": 1} | settings) as site:
            try:
                yield site
            finally:
                script.flowing.set()
                script.guaranteed.set()

    return run


def texts(site):
    return [event["text"] for event in site.events("transcript")]


def put_all_off(site, clocks):
    clocks.passed_s += 2 * PUT_OFF_AFTER_S + 1
    wait_until(lambda: not site.service.recognition.waiting and site.service.kept_audio.is_idle)


def open_all(site, channel="fire"):
    recognition = site.service.recognition
    for each in recognition.put_off.on(channel):
        recognition.transcribe(each)
    wait_until(lambda: not recognition.waiting)


def test_a_maydays_words_pass_its_own_channels_routine_ones_which_then_say_who_has_command(run, script):
    with run() as site:
        script.say(site, TAKES_COMMAND, ago=9)
        script.held.wait()
        script.say(site, CALL, ago=5, called=True, urgent=True)
        site.wait_for("command.changed", holder="Battalion 4", late=True)
        script.say(site, ANSWER)
        site.wait_for("mayday.acknowledged")
        assert texts(site) == [CALL, TAKES_COMMAND, ANSWER]


def test_put_off_traffic_is_one_warning_and_outlives_a_restart_and_a_mayday_looks_back_at_it(run, script, clocks):
    channels = ["fire", *(f"ems{number}" for number in range(9))]
    with run() as site:
        script.say(site, "This is too long ago to matter.", ago=400)
        script.say(site, "Battalion 2 is on scene and assuming Command.", ago=30)
        for channel in channels:
            script.say(site, TAKES_COMMAND if channel == "fire" else TALK, channel)
        put_all_off(site, clocks)
        wait_until(
            lambda: (found := site.service.health.found("hurried", "the recognizer")) and len(found.channels) == 10
        )
        site.wait_for("health.warning", problem="hurried")
        assert len(site.events("health.warning", problem="hurried")) == 1
        assert site.healthz() == 200 and not texts(site)
    with run() as site:
        site.hear(CALL)
        wait_until(lambda: len(site.events("command.changed")) == 2 and not site.service.recognition.waiting)
        assert site.service.keeper.maydays.holder("fire").call_sign == "Battalion 4"
        assert len(texts(site)) == 3 and len(site.service.recognition.put_off.on("fire")) == 1


def test_late_words_answer_and_end_a_mayday_as_of_when_they_were_said_and_bring_none_back(run, script, clocks):
    with run() as site:
        answer = script.say(site, ANSWER, ago=20)
        script.say(site, "Command to all units, the Mayday is cleared.", ago=10)
        put_all_off(site, clocks)
        site.hear(CALL, ago=site.service.clock.now() - answer.start + 15)
        site.wait_for("mayday.cleared", late=True)
        assert site.get("maydays/1")["seconds_to_answer"] == pytest.approx(15, abs=1)
        script.flowing.clear()
        script.say(site, CALL, ago=site.service.clock.now() - answer.start + 5)
        put_all_off(site, clocks)
        open_all(site)
        assert len(texts(site)) == 4 and site.types()[-1] == "mayday.cleared"
        assert [mayday["state"] for mayday in site.get("maydays")["maydays"]] == ["cleared"]


def test_another_members_call_in_late_words_is_a_mayday_of_its_own(run, script):
    with run() as site:
        script.say(site, "Mayday, Mayday, Mayday. Firefighter Turner, Rescue 2.", ago=5)
        script.held.wait()
        script.say(site, CALL, called=True, urgent=True)
        wait_until(lambda: len(texts(site)) == 2 and not site.service.recognition.waiting)
        shown = [(it["who"], it["state"]) for it in site.get("maydays")["maydays"]]
        assert shown == [("Firefighter Turner, R2", "waiting"), ("Firefighter Sullivan, E26", "waiting")]


def test_a_stale_mayday_does_not_stand_in_the_way_of_a_late_call(run, script, clocks):
    with run() as site:
        site.post("maydays", channel="fire")
        site.post("maydays/1/acknowledge")
        clocks.passed_s += 3700
        site.wait_for("mayday.stale")
        clocks.passed_s += 5
        script.say(site, CALL)
        put_all_off(site, clocks)
        open_all(site)
        assert site.events("mayday.declared", late=True)


def test_routine_words_do_not_pass_a_call_that_is_being_heard_again(run, script):
    reply = "Firefighter Sullivan, this is Command, go ahead."
    script.guaranteed.clear()
    with run(workers=2) as site:
        script.say(site, TALK, "ems")
        script.held.wait()
        script.say(site, CALL, ago=5)
        script.say(site, reply)
        script.flowing.set()
        wait_until(lambda: ("guaranteed", CALL) in script.heard)
        script.say(site, "Medic 3 is clear.", "ems", ago=0)
        site.wait_for("transcript", text="Medic 3 is clear.")
        assert reply not in texts(site)
        script.guaranteed.set()
        wait_until(lambda: not site.service.recognition.waiting)
        assert texts(site)[3:] == [reply] and site.events("mayday.acknowledged")


def test_a_plea_in_late_words_is_loud_only_if_it_is_recent(run, script, clocks):
    with run() as site:
        script.say(site, PLEA, "old", ago=7200)
        script.say(site, PLEA, "new")
        put_all_off(site, clocks)
        open_all(site, "old")
        open_all(site, "new")
        assert texts(site) == [PLEA] * 2
        assert [(it["channel"], it["reason"]) for it in site.events("mayday.possible")] == [("new", "plea")]


def test_a_plea_that_was_heard_in_a_hurry_is_heard_again_by_the_guaranteed_lane(run, script):
    with run() as site:
        script.say(site, TALK, "ems", ago=5)
        script.held.wait()
        script.say(site, TALK, "county")
        script.say(site, PLEA)
        script.flowing.set()
        site.wait_for("mayday.possible", reason="plea")
        assert script.heard == [("routine", TALK)] * 2 + [("routine", PLEA), ("guaranteed", PLEA)]


def test_time_spent_as_routine_traffic_is_no_overload_of_the_guaranteed_lane(tmp_path, setup, script, clocks):
    script.guaranteed.clear()
    with running(script.setup(setup), tmp_path, clocks.clock(), workers=1, health={"hang_s": 25}) as site:
        recognition = site.service.recognition

        def is_overloaded():
            site.service.pool.check()
            return any(problem.kind == "overload" for problem in recognition.check())

        try:
            script.say(site, "Engine 9 is asking about the Mayday.")
            script.held.wait()
            script.say(site, CALL, "ems", hits=(Hit(0.1, 0.9), Hit(0.3, 0.9)))
            wait_until(lambda: len(script.heard) == 2)
            clocks.passed_s += 30
            script.flowing.set()
            wait_until(lambda: [job.urgency() for job in site.service.pool.jobs(Job)] == [Urgency.CHECK] * 2)
            assert not is_overloaded()
            clocks.passed_s += 30
            assert is_overloaded()
        finally:
            script.flowing.set()
            script.guaranteed.set()


def test_no_words_are_awaited_from_a_transmission_of_tones(run):
    with run() as site:
        site.hear(CALL, ago=20)
        start = site.service.clock.now() - 5

        def awaited():
            return site.get("maydays")["maydays"][0]["words_awaited_since"]

        site.service._deliver([Unkeyed("fire", start, start + 3)])
        assert awaited()
        site.service._deliver([Transmission("fire", start, start + 3, warble(3).astype("float32"))])
        wait_until(lambda: not site.service.recognition.waiting)
        assert awaited() is None


def test_a_plea_that_was_heard_with_care_is_heard_once(run, script):
    script.flowing.set()
    with run() as site:
        script.say(site, PLEA)
        site.wait_for("mayday.possible", reason="plea")
        assert script.heard == [("routine", PLEA)]


def test_an_answer_passes_checks_strong_checks_pass_weak_ones_and_faint_ones_are_handed_down(
    run, script, clocks, monkeypatch
):
    def check(transmission, setup, callers):
        script.transcribe(transmission.samples, None)  # so weak a stirring may be ruled out with no recognizer asked
        return interpret_if_guaranteed(transmission, setup, callers)

    def stirred(text, *scores):
        script.say(site, text, text, hits=tuple(Hit(0.1 * n, score) for n, score in enumerate(scores, 1)), urgent=True)

    monkeypatch.setattr("listener.service.ingest.live_words.interpret_if_guaranteed", check)
    script.flowing.set()
    script.guaranteed.clear()
    with run() as site:
        stirred("first", 0.3, 0.35)
        script.held.wait()
        for text, scores in (("faint", [0.7]), ("weak", [0.3, 0.32]), ("strong", [0.4, 0.4])):
            stirred(text, *scores)
        site.hear(CALL)
        script.say(site, ANSWER, ago=0)
        wait_until(lambda: ("guaranteed", ANSWER) in script.heard)
        clocks.passed_s = FAINT_WAITS_S + 1
        wait_until(lambda: 'shed_total{work="faint_check"} 1.0' in site.client.get("/metrics").text)
        script.guaranteed.set()
        wait_until(lambda: not site.service.recognition.waiting)
        order = [*dict.fromkeys(text for _, text in script.heard)]
        assert order == ["first", ANSWER, "strong", "weak", "faint"]
        assert ("guaranteed", "faint") not in script.heard
        assert [lane for lane, text in dict.fromkeys(script.heard) if text == "strong"] == ["guaranteed", "routine"]


def test_overload_puts_off_routine_traffic_then_checks_then_the_oldest_near_a_mayday_and_a_call_last(run, script):
    with run(limits={"transmissions": 3}) as site:
        site.post("maydays", channel="tac")
        stop_hearing(site)
        put_off, names, order = site.service.recognition.put_off, {}, []
        stirred, called = {"hits": (Hit(0.1, 0.9), Hit(0.3, 0.9))}, {"called": True, "urgent": True}
        coming = [(f"ems{n}", {}) for n in range(4)] + [("fire0", called), ("tac0", {}), ("pd0", stirred), ("tac1", {})]
        for number, (name, fields) in enumerate(coming + [(f"fire{n}", called) for n in range(1, 4)]):
            names[script.say(site, name, name[:-1], ago=20 - number, **fields).start] = name
            listed = {names[each.start] for channel in put_off.channels for each in put_off.on(channel)}
            order += listed - {*order}
        assert order == ["ems0", "pd0", "tac0", "tac1", "fire0"]
        site.wait_for("health.fault", problem="overload", subject="the recognizer")


def test_a_batch_is_bounded_and_holds_only_plain_traffic_that_is_next_on_its_channel(run, script, monkeypatch):
    batches = []

    def draft(heard, *more, **options):
        batches.append([each.channel for each in heard])
        return draft_routine(heard, *more, **options)

    monkeypatch.setattr("listener.service.ingest.live_words.draft_routine", draft)
    script.flowing.set()
    with run() as site:
        with site.service.pool.lock:
            script.say(site, TALK, "two faint words", hits=(Hit(0.1, 0.1), Hit(0.3, 0.1)))
            script.say(site, TALK, "one faint word", hits=(Hit(0.1, 0.1),))
            for channel in "aabcdefgh":
                script.say(site, TALK, channel)
        wait_until(lambda: not site.service.recognition.waiting)
    assert batches == [["two faint words"], ["one faint word", *"abcdefg"], ["a", "h"]]
    assert len(batches[1]) == BATCH


def test_only_guaranteed_words_are_begun_while_the_spotters_are_behind(run, script, monkeypatch):
    script.flowing.set()
    with run() as site:
        with monkeypatch.context() as behind:
            behind.setattr(site.service.pool.load, "note_spotters", lambda *_, **__: None)
            behind.setattr(site.service.pool.load, "spotters_are_behind", True)
            script.say(site, TALK, "ems")
            script.say(site, CALL, called=True, urgent=True)
            site.wait_for("mayday.identified")
            assert texts(site) == [CALL]
        site.wait_for("transcript", text=TALK)
