"""How far a long job of several steps has come, and the time left: a bar on a terminal, or else a line each minute."""

import time
from collections.abc import Callable

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

from api.cli.terminal import say

_LINE_EVERY_S = 60.0


class StepProgress:
    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._console = clock, Console(stderr=True)
        columns = TextColumn("{task.description}"), BarColumn(), TaskProgressColumn(), TextColumn("{task.fields[left]}")
        self._bar = Progress(*columns, console=self._console, transient=True)
        self._task = self._bar.add_task("", left="")
        self._step, self._began, self._done_before, self._line_due = "", 0.0, 0.0, 0.0

    def __call__(self, step: str, done: float, total: float) -> None:
        now = self._clock()
        if step != self._step:
            self._step, self._began, self._done_before, self._line_due = step, now, done, now
        # By this run's pace over the whole step, since silent files and busy ones come in long rows.
        gained = done - self._done_before
        left = _time_left((now - self._began) * (total - done) / gained) if gained > 0 else ""
        if self._console.is_terminal:
            self._bar.start()
            self._bar.update(self._task, description=step, completed=done, total=total, left=left)
        elif now >= self._line_due and done < total:
            say(f"{step}: {done / total:.0%}{', ' if left else ''}{left}.")
            self._line_due = now + _LINE_EVERY_S

    def close(self) -> None:
        """It may be used again."""
        if self._console.is_terminal:
            self._bar.stop()


def _time_left(seconds: float) -> str:
    hours, minutes = divmod(round(seconds / 60), 60)
    if hours:
        return f"about {hours:,} h {minutes} min left"
    return f"about {minutes} min left" if minutes else "under a minute left"
