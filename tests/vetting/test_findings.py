"""What a vetting finds and counts, and what it does with bad input. Words stand in for the audio."""

import os
from datetime import date

import pytest
from filelock import FileLock

from api.cli.step_progress import StepProgress
from api.vetting.page import by_shift, needless_a_day
from listener.evaluation.labels import load, save
from listener.store.clips import wav_samples
from listener.vetting import findings as findings_module
from listener.vetting import parts
from listener.vetting.clips import clip_path
from listener.vetting.marking import put_mark, read_marks
from models import RATE
from tests.api.support import PLEA
from tests.service.support import ANSWER, CALL
from tests.vetting.support import NOON, PATTERN, name_at

ROUTINE = "Engine 26 is on scene, nothing showing."
HOUR = 3600


def tallies(vetting, findings):
    return {day.day: (it.sounds, it.needless) for day, it in by_shift(findings, read_marks(vetting.output)).items()}


def test_what_would_sound_is_needless_until_it_is_marked_and_is_counted_by_shift(vetting):
    vetting.say(0, CALL)
    vetting.say(4, ANSWER)
    vetting.say(2 * HOUR, "Mayday training is at the academy on Tuesday.")
    vetting.say(4 * HOUR, "Practice emergency, practice emergency, practice emergency. Captain Brooks, Engine 62.")
    vetting.say(18 * HOUR, PLEA)
    vetting.say(20 * HOUR, "All units, evacuate the building.")
    vetting.say(96 * HOUR, ROUTINE)
    findings = vetting.run()
    heard = [(hit.kind, hit.sounds) for hit in findings.hits]
    assert heard == [("mayday", True), ("possible", False), ("drill", True), ("possible", True), ("urgent", True)]
    assert tallies(vetting, findings) == {17: (3, 2), 18: (1, 1), 21: (0, 0)}
    assert needless_a_day(findings, 3) == pytest.approx(1.5, abs=0.01)  # two of the four days have no recordings
    for hit, verdict in zip(findings.hits, ("real", "false", "false", "training", "real"), strict=True):
        put_mark(vetting.output, findings, hit, verdict, "chief")
    assert tallies(vetting, findings) == {17: (3, 1), 18: (1, 0), 21: (0, 0)}
    labels = [load(file) for file in sorted((vetting.output / "fixtures").glob("*.json"))]
    assert [(each.kind, len(each.maydays)) for each in labels] == [("false-alarm", 0), ("mayday", 1), ("mayday", 1)]
    assert (labels[1].maydays[0].start, labels[1].maydays[0].acknowledged_at) == (1, 5)


def test_a_repeat_is_part_of_its_mayday_but_one_left_open_does_not_swallow_the_next(vetting):
    for after_s in (0, 20, 1200):
        vetting.say(after_s, CALL)
    hits = vetting.run().hits
    assert [(len(hit.repeats), hit.mayday.outcome) for hit in hits] == [(1, "unanswered"), (0, "unanswered")]


def test_a_call_that_raised_no_mayday_of_its_own_is_listed_with_its_own_audio(vetting, tmp_path):
    (site := tmp_path / "site.toml").write_text('[[incidents]]\nname = "Fire"\nchannels = ["TAC3", "TAC4"]')
    further = [
        (50, "TAC3", "repeat", "Mayday, Mayday, Mayday. Uh, can anybody hear me?"),
        (500, "TAC4", "repeat", CALL),
        (1000, "TAC3", "repeat", CALL),  # beyond the longest clip of a Mayday
        (1010, "TAC3", "talk", "Mayday, Mayday, Mayday. Dispatch to all units, a Mayday has been declared."),
    ]
    vetting.say(0, CALL)
    vetting.say(1020, ROUTINE)
    for after_s, channel, _, words in further:
        vetting.say(after_s, words, channel)
    findings = vetting.run("--config", site)
    assert [(hit.start - NOON, hit.channel, hit.reason, hit.words) for hit in findings.further_calls] == further
    assert [hit.kind for hit in findings.hits] == ["mayday"] and tallies(vetting, findings) == {17: (1, 1)}
    for hit in findings.further_calls:
        samples = wav_samples(clip_path(vetting.output, hit.id).read_bytes())
        assert samples[RATE : 3 * RATE].std() > 0.05 and hit.file == name_at(hit.start - NOON, hit.channel)


def test_a_fixture_follows_its_neighbours_mark_unless_it_was_corrected(vetting):
    vetting.say(0, CALL)
    vetting.say(8, "Mayday, Mayday, Mayday. Captain Brooks, Engine 62.")
    findings = vetting.run()
    first, second = findings.hits
    put_mark(vetting.output, findings, first, "real", "chief")
    (file,) = (vetting.output / "fixtures").glob("*.json")
    assert len(load(file).maydays) == 1
    put_mark(vetting.output, findings, second, "real", "chief")
    assert len(load(file).maydays) == 2
    save(corrected := load(file).model_copy(update={"condition": "mask"}), file)
    put_mark(vetting.output, findings, second, None, "chief")
    assert load(file) == corrected and len(list(file.parent.iterdir())) == 2


def test_a_second_run_hears_only_what_is_new_and_keeps_the_marks(vetting):
    vetting.say(0, CALL)
    vetting.say(5 * HOUR, ROUTINE)
    before = vetting.run()
    put_mark(vetting.output, before, before.hits[0], "real", "chief")
    assert vetting.run().hits == before.hits and vetting.steps == []
    vetting.say(4, ANSWER)
    (hit,) = vetting.run().hits
    assert vetting.steps == ["hear_part", "decide_or_foresee"]
    assert hit.mayday.outcome == "answered" and hit.id in read_marks(vetting.output)


def test_what_cannot_be_read_is_listed_and_tried_again_and_the_rest_goes_on(vetting, monkeypatch):
    vetting.say(0, CALL)
    vetting.say(HOUR, ROUTINE).write_bytes(b"not audio")
    (vetting.export / os.fsdecode(b"caf\xe9\n<b>.mp3")).touch()
    (vetting.export / "tape.wma").touch()
    (vetting.export / "elsewhere").symlink_to(vetting.export.parent)
    late = vetting.say(2 * HOUR, PLEA)
    with monkeypatch.context() as patch:
        read_part = parts.read_part
        patch.setattr(parts, "read_part", lambda it, *more: 1 / 0 if it.files.audio == late else read_part(it, *more))
        findings = vetting.run()
    assert (len(findings.hits), findings.flaw_count, findings.other_files) == (1, 4, {".wma": 1})
    listed, page = ((vetting.output / name).read_text("utf-8") for name in ("unreadable.txt", "index.html"))
    assert all(name in listed and name in page for name in (name_at(HOUR), late.name, "elsewhere"))
    assert "<b>" not in page and len(listed.splitlines()) == 4
    findings = vetting.run()
    assert (len(findings.hits), findings.flaw_count) == (2, 3)


def test_no_run_of_channel_names_keeps_a_mayday_from_being_heard(vetting):
    for number in range(140):
        vetting.say(number, ROUTINE, f"CH{number}")
    vetting.say(200, CALL)
    findings = vetting.run()
    assert (findings.channel_count, len(findings.channels), len(findings.hits)) == (141, 100, 1)


def test_past_the_limit_on_hits_maydays_are_listed_first_and_sounds_are_still_counted(vetting, monkeypatch):
    monkeypatch.setattr(findings_module, "MAX_HITS", 1)
    vetting.say(0, PLEA)
    vetting.say(HOUR, CALL)
    findings = vetting.run()
    assert ([hit.kind for hit in findings.hits], findings.unlisted) == (["mayday"], 1)
    assert by_shift(findings, {})[date(2031, 5, 17)].needless == 2 and needless_a_day(findings, 2) is None


def test_its_own_clips_are_not_taken_for_recordings(vetting):
    vetting.say(0, CALL)
    vetting.output = vetting.export / "vetted"
    assert [vetting.run().files for _ in range(2)] == [1, 1]


def test_mistakes_are_refused_and_lose_nothing(vetting, tmp_path):
    def refusal(*options):
        return str(vetting.invoke(*options).exception)

    assert "holds no calls" in refusal()
    assert "no finished vetting" in refusal("--mark")
    vetting.say(0, CALL)
    assert name_at(0).removesuffix(".wav") in refusal("--pattern", "call-{unix}")
    vetting.run()
    assert "begun with another procedure" in refusal("--procedure", "lunar")
    assert "holds the recordings" in refusal("-o", tmp_path)
    (tmp_path / "mine" / "letters").mkdir(parents=True)
    assert "holds other files" in refusal("-o", tmp_path / "mine")
    with FileLock(vetting.output / ".lock"):
        assert "Another" in refusal("--pattern", PATTERN)
    assert len(vetting.run().hits) == 1 and vetting.steps == []
    (vetting.output / "vetting.sqlite3").write_bytes(b"rubbish" * 1000)
    assert "is damaged" in refusal()


def test_a_guess_at_the_names_is_on_the_page(vetting):
    vetting.say(0, CALL)
    assert vetting.invoke().exit_code == 0
    assert f"Try {PATTERN}" in (vetting.output / "index.html").read_text("utf-8")


def test_the_time_left_goes_by_this_runs_own_pace(capsys):
    now = [0.0]
    progress = StepProgress(lambda: now[0])
    for now[0], done in ((0, 50), (30, 50.2), (600, 55)):
        progress("Hearing", done, 100)
    assert capsys.readouterr().err.splitlines() == ["Hearing: 50%.", "Hearing: 55%, about 1 h 30 min left."]
