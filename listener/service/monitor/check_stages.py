"""What one radio check has seen of each stage. Nothing here is assumed: a stage is observed, or it is not."""

from dataclasses import dataclass, field
from typing import Any, Literal

from listener.alerts.dispatch import Dispatch
from listener.incident.events import Event
from listener.runtime.screens import Screen
from listener.runtime.views import View, audio_url

Status = Literal["observed", "waiting", "missing", "untested"]


class Stage(View):
    kind: Literal["audio", "spotter", "words", "drill", "caller", "screen", "route"]
    name: str
    status: Status
    detail: str
    seconds: float | None = None
    """From the end of the transmission. Negative if it came before that."""
    audio: str | None = None


@dataclass
class Seen:
    """Each time is when the service saw it happen."""

    channel: str
    by: str
    phrase: str
    started: float
    transmissions_before: int
    transmissions: int = 0
    peak_db: float | None = None
    ends: set[float] = field(default_factory=set)
    """Of each transmission, and never later than its arrival."""
    transcripts: list[tuple[float, Event]] = field(default_factory=list)
    declared: tuple[float, Event, int] | None = None
    """With the event's ID."""
    named: tuple[float, Event] | None = None
    call_start: float | None = None
    screens: dict[str, Screen] = field(default_factory=dict)
    shown: dict[str, float] = field(default_factory=dict)

    @property
    def drill(self) -> int | None:
        return self.declared[1].mayday if self.declared else None

    def stages(self, alerts: Dispatch, is_over: bool) -> list[Stage]:
        not_yet: Status = "missing" if is_over else "waiting"
        words = self._words()
        end: Any = words[1].details["end"] if words else max(self.ends, default=None)
        if words and end > words[0]:  # its audio came faster than real time
            end = max((at for at in self.ends if at <= words[0]), default=words[0])

        def stage(kind: str, name: str, at: float | None, detail: str, advice: str = "", **more: object) -> Stage:
            if at is None:
                more = {"status": not_yet, "detail": advice if is_over else ""}
            else:
                more = {"status": "observed", "detail": detail, "seconds": end and round(at - end, 2) + 0.0} | more
            return Stage.model_validate({"kind": kind, "name": name} | more)

        level = "" if self.peak_db is None else f". Loudest reading {self.peak_db:.0f} dB"
        arrived = f"{self.transmissions} transmission{'s' * (self.transmissions != 1)} on {self.channel}{level}."
        silent = f"No transmission reached {self.channel}. Check the radio's channel and volume, and the cable."
        audio = words and audio_url(self.channel, words[1].details["start"], words[1].details["end"])
        unheard = f"The phrase was not recognised. Say “{self.phrase}” three times."
        stages = [
            stage("audio", "Audio", end if self.transmissions else None, arrived, silent, audio=audio),
            stage("words", "Words", words and words[0], f"“{words and words[1].message}”", "No words were written."),
            stage("drill", "Drill alarm", self.declared and self.declared[0], "Raised.", unheard),
            stage(
                "caller",
                "Caller",
                self.named and self.named[0],
                self.named[1].message.removeprefix("DRILL: ") if self.named else "",
                "Nobody on the roster was named. This fails no check.",
            ),
        ]
        no_alarm = "" if self.declared else "There was no alarm to pass on."
        for key, screen in self.screens.items():
            if key in self.shown and not screen.audible:
                blocked = "It showed the alarm, but its browser blocks sound. Click that screen once."
                stages.append(stage("screen", screen.name, self.shown[key], blocked, status=not_yet))
            else:
                unshown = no_alarm or "It never said that it showed the alarm."
                stages.append(stage("screen", screen.name, self.shown.get(key), "Shown, with sound allowed.", unshown))
        event = self.declared and self.declared[2]
        sent = {delivery.route: delivery for delivery in alerts.outbox.everything() if delivery.event == event}
        for route in alerts.routing.settings.routes:
            if delivery := sent.get(route.name):
                at = delivery.ended_at if delivery.state == "delivered" else None
                cause = f"Not delivered: {delivery.error or 'no answer yet'}."
                stages.append(stage("route", route.name, at, f"Accepted by the {route.kind} receiver.", cause))
            elif route.standby or not route.drills or self.declared:
                why = "It is a standby." if route.standby else "It does not take this channel's declarations."
                why = why if route.drills else "It is set up to take no drills, so it is not tested."
                stages.append(Stage(kind="route", name=route.name, status="untested", detail=why))
            else:
                stages.append(stage("route", route.name, None, "", no_alarm))
        spotter = "It knows only the real word, so the self-test tries it instead."
        return [*stages, Stage(kind="spotter", name="Spotter", status="untested", detail=spotter)]

    def _words(self) -> tuple[float, Event] | None:
        """Those of the drill's call, or with no drill the last that were heard."""
        if self.call_start is None:
            return self.transcripts[-1] if self.transcripts else None
        return next((pair for pair in self.transcripts if pair[1].details["end"] > self.call_start), None)


def shortfalls(stages: list[Stage]) -> list[str]:
    """Empty if the check passes."""
    needed = (stage for stage in stages if stage.status in ("waiting", "missing") and stage.kind != "caller")
    names = [f"{s.kind} {s.name}" if s.kind in ("screen", "route") else s.name.lower() for s in needed]
    is_told = any(stage.kind in ("screen", "route") and stage.status == "observed" for stage in stages)
    return names or ([] if is_told else ["any screen or route"])
