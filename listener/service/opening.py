"""Open the data folder and its log, and make the context that the service's parts share."""

from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from listener.config.configuration import Configuration
from listener.hearing.meter import Unmetered
from listener.hearing.setup import Setup
from listener.runtime.clock import Clock
from listener.runtime.context import Context
from listener.runtime.journal import Journal
from listener.runtime.last_good import LastGood
from listener.runtime.metrics import Metrics
from listener.store.database import DATABASE
from listener.store.deliveries import remove_unreadable_deliveries
from listener.store.folder import DataFolder
from listener.store.statements import set_aside_state
from listener.store.writer import Writer

_DISK_WAIT_S = 3.0


def open_store(files: LastGood, stack: ExitStack) -> Writer:
    folder = DataFolder(files.folder)
    stack.callback(folder.release)
    folder.claim(files.has_worked)
    writer = Writer(folder.path, folder.was_used or files.has_worked)
    stack.callback(writer.close)
    return writer


def open_context(configuration: Configuration, setup: Setup, clock: Clock, writer: Writer, files: LastGood) -> Context:
    archive = writer.archive
    if (last := archive.state("clock")) is not None:
        clock.resume(last, archive.state("clock lead"))
    journal = Journal(archive, writer, clock, configuration.health.hang_s)
    return Context(configuration, replace(setup, meter=Unmetered()), clock, archive, writer, journal, Metrics(), files)


def do_without_saved_state(writer: Writer, error: Exception) -> None:
    """SQLite cannot tell that a value was damaged. The reserve can, so its rows take the place of those."""
    writer.note_loss(unreadable(writer.archive.folder, "saved state", error))
    writer.write([*set_aside_state(), *writer.vital_writes(), remove_unreadable_deliveries()], wait_s=_DISK_WAIT_S)


def unreadable(folder: Path, what: str, error: Exception) -> str:
    return f"The {what} in {folder / DATABASE} could not be understood ({type(error).__name__})."
