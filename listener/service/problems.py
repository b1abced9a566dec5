"""Collects what is wrong from every part, and ends the problems that a person accepts."""

from collections.abc import Iterator
from typing import Protocol

from listener.incident.events import Event
from listener.incident.observations import RefusedError
from listener.runtime.health import Problem, Trouble
from listener.service.monitor.reach import Attendance, Coverage, silence_everywhere
from listener.service.parts import Parts


class Checked(Protocol):
    def check(self) -> list[Problem]: ...


class Problems:
    def __init__(self, parts: Parts) -> None:
        self._parts, self._attendance = parts, Attendance(parts.context, self._is_shown_elsewhere)
        self._coverage = Coverage(parts.context, parts.alerts, parts.channel_names, self._is_shown_elsewhere)
        self.further: tuple[Checked, ...] = ()
        self.of_the_monitor: list[Problem] = []
        """Found elsewhere, since the health checks cannot watch themselves."""

    def __call__(self) -> Iterator[Problem]:
        for check in (*(each.check for each in self._checked()), self._parts.files.problems, self._own_problems):
            try:
                yield from check()
            except Exception as error:  # one check that fails must not hide what the others find
                message = f"The health check {check.__qualname__} fails with {error!r}. Restart Watchdesk."
                yield Problem(Trouble.WORKER_FAILED, check.__qualname__, message)

    def accept(self, kind: Trouble, subject: str, by: str) -> None:
        problem = self._parts.health.found(kind, subject)
        if not (problem and problem.can_accept):
            raise RefusedError("There is no such problem now. Give one that has `can_accept` in /api/v1/health.")
        if kind is Trouble.LOG_LOST:
            self._parts.context.writer.forget_loss()
        elif kind in (Trouble.SOURCE_GONE, Trouble.ROUTE_GONE, Trouble.SETTING_GONE):
            self._parts.expected.accept(kind, subject)
        else:
            self._parts.files.put_back(subject)
        about = {"problem": kind.value, "subject": subject, "channels": list(problem.channels), "by": by}
        self._parts.journal.publish(
            [Event("health.accepted", self._parts.clock.now(), "", f"Accepted by {by}: {problem.message}", about)]
        )

    def _checked(self) -> list[Checked]:
        parts = self._parts
        found: list[Checked] = [*parts.supervisors, parts.network.worker, parts.channels, parts.spotters, parts.pool]
        found += [parts.recognition, parts.calls, parts.keeper.worker, parts.kept_audio, parts.rosters, parts.self_test]
        found += [parts.alerts, parts.journal.worker, parts.expected, parts.names]
        found += [self._attendance, self._coverage, *self.further]
        return [*found, parts.site] if parts.site else found

    def _own_problems(self) -> list[Problem]:
        parts, uploads = self._parts, self._parts.uploads
        problems = self.of_the_monitor + uploads.problems() + uploads.unusual_silences()
        if parts.started_at and (uploads.last_audio or uploads.source.quiet_limit_s):
            problems += uploads.quiet((), parts.started_at)
        if loss := parts.context.writer.loss:
            message = f"{loss} Check the disk and the open Maydays, then accept this."
            problems.append(Problem(Trouble.LOG_LOST, "the log", message, can_accept=True))
        intakes = [uploads, *(each.intake for each in parts.supervisors if each.state != "ended")]
        return problems + silence_everywhere(intakes, parts.clock.now())

    def _is_shown_elsewhere(self) -> bool:
        """The other listeners of a site show our Maydays, and have their own health to answer for."""
        site = self._parts.site
        return bool(site and any(listener.status != "silent" for listener in site.view().listeners))
