"""Progress and notes go to stderr, so that stdout holds only results."""

import re

from rich.console import Console
from rich.progress import BarColumn, DownloadColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


def printable(text: str) -> str:
    """A name or a transcript must not be able to move the cursor or start a line of its own."""
    return _CONTROL.sub(" ", text)


def say(text: str) -> None:
    Console(stderr=True).print(printable(text), markup=False, highlight=False, emoji=False, soft_wrap=True)


def progress_bar(*, of_bytes: bool = False) -> Progress:
    """It shows only on a terminal, and leaves nothing behind."""
    console = Console(stderr=True)
    return Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        DownloadColumn() if of_bytes else TaskProgressColumn(),
        TimeRemainingColumn(),
        console=console,
        transient=True,
        redirect_stdout=Console().is_terminal,
        disable=not console.is_terminal,
    )


class DownloadBar:
    """A `models.downloads.Progress` that draws."""

    def __init__(self) -> None:
        self._name = ""
        self._bar = progress_bar(of_bytes=True)
        self._task = self._bar.add_task("")

    def __call__(self, name: str, done: int, total: int) -> None:
        if name != self._name:
            self._name = name
            say(f"Downloading {name} ({total / 1e6:.0f} MB), once.")
            self._bar.reset(self._task, description=name, total=total)
            self._bar.start()
        self._bar.update(self._task, completed=done)
        if done >= total and not self._bar.disable:
            self._bar.stop()
