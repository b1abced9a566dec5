"""What Watchdesk makes of a few real names in a watched folder, so that a wrong pattern shows before a Mayday does."""

from collections import defaultdict
from contextlib import suppress
from itertools import islice
from pathlib import Path
from urllib.parse import quote

from pydantic import BaseModel, Field

from listener.config.configuration import Configuration, SourceSettings
from listener.runtime.clock import rfc3339
from listener.sources.address import Address
from listener.sources.file_names import stem_of
from listener.sources.folder import Options, naming_of
from listener.sources.folder_tree import FolderTree
from listener.sources.patches import Patches
from listener.sources.recorded import Description, plain
from listener.sources.recorder_files import CallFiles
from models import WatchdeskError

MOST_SHOWN = 5
MOST_LISTED = 20_000
MOST_READ = 30
"""The newest of those that were listed."""


class NameRead(BaseModel):
    file: str
    channel: str | None = Field(description="Null if it is filtered out.")
    started_at: str
    radio_id: int | None
    read_by: str = Field(description='A recorder\'s name, an index, "the pattern", "its tags" or "a guess".')


class FolderNames(BaseModel):
    source: str
    address: str = Field(description="The source's URL, without its options.")
    options: Options
    files: list[NameRead]
    doubts: list[str]
    pattern_to_try: str | None


def names_in_folders(configuration: Configuration) -> list[FolderNames]:
    return [_names_in(source, configuration) for source in configuration.sources if Address(source).scheme == "folder"]


def _names_in(source: SourceSettings, configuration: Configuration) -> FolderNames:
    address, calls, troubles = Address(source), dict[Path, Description](), []
    try:
        calls = _newest_calls(address)
    except (WatchdeskError, OSError) as error:
        troubles = [str(error)]
    # Those in doubt come first, and then each channel once.
    channels = {path: Patches(configuration).wanted(call.talkgroup, source.name)[:1] for path, call in calls.items()}
    firsts = {tuple(channels[path]): path for path in reversed(calls)}.values()
    shown = sorted(calls, key=lambda path: (not calls[path].doubt, path not in firsts))[:MOST_SHOWN]
    doubts = list(dict.fromkeys(filter(None, (calls[path].doubt for path in shown))))
    return FolderNames(
        source=source.name,
        address=f"folder://{quote(address.target, safe='/: ~')}",
        options=address.options(Options),
        files=[
            NameRead(
                file=plain(str(path.relative_to(address.path))),
                channel=next(iter(channels[path]), None),
                started_at=rfc3339(calls[path].started),
                radio_id=calls[path].turns[0].src if calls[path].turns else None,
                read_by=plain(calls[path].read_by),
            )
            for path in shown
        ],
        doubts=[*troubles, *map(str, doubts)],
        pattern_to_try=next((doubt.pattern for doubt in doubts if doubt.pattern), None),
    )


def _newest_calls(address: Address) -> dict[Path, Description]:
    by_stem, written = defaultdict(list), {}
    for path in islice(FolderTree(address.path).new_files(lambda folder, error: None), MOST_LISTED):
        with suppress(OSError):
            written[stem_of(path)] = path.stat().st_mtime
            by_stem[stem_of(path)].append(path)
    naming, calls = naming_of(address), {}
    for stem in sorted(by_stem, key=lambda stem: (written[stem], stem), reverse=True)[:MOST_READ]:
        files = CallFiles.among(by_stem[stem])
        if files.audio and (call := files.describe(naming)[0]):
            calls[files.audio] = call
    return calls
