"""What the database keeps of each roster file: an upload, the shift that was chosen, and the trades."""

import json
from dataclasses import asdict, dataclass, replace

from listener.config.shifts import Tour
from listener.language.departments import department_key
from listener.language.identity import Member
from listener.roster.lineup import Lineup
from listener.store.archive import Archive
from listener.store.statements import put_state
from listener.store.write import Write

_SITES_CHANGES = "roster lineup"
_CHANGES = "department lineup "
_FILE = "department roster "


@dataclass(frozen=True)
class Upload:
    data: bytes
    name: str
    owner: str = ""


def sites_upload(archive: Archive, file_digest: str) -> Upload | None:
    """It holds only while the configured file is as it was."""
    data = archive.state("roster upload")
    is_current = data and archive.state("roster file") == file_digest
    return Upload(data, archive.state("roster upload name")) if is_current else None


def put_sites_upload(upload: Upload, file_digest: str) -> list[Write]:
    return [
        put_state("roster upload", upload.data),
        put_state("roster upload name", upload.name),
        put_state("roster file", file_digest),
    ]


def forget_sites_upload() -> list[Write]:
    return [put_state("roster upload", None)]


def department_keys(archive: Archive) -> list[str]:
    return sorted(key for key, changes in archive.states(_CHANGES).items() if changes)


def departments_upload(archive: Archive, key: str) -> Upload:
    kept = json.loads(archive.state(_CHANGES + key))
    return Upload(archive.state(_FILE + key), kept["name"], kept["owner"])


def put_departments_upload(upload: Upload) -> list[Write]:
    return [put_state(_FILE + department_key(upload.owner), upload.data)]


def forget_department(key: str) -> list[Write]:
    return [put_state(_FILE + key, None), put_state(_CHANGES + key, None)]


def put_changes(lineup: Lineup) -> Write:
    trades = [(at, asdict(taker) if isinstance(taker, Member) else taker) for at, taker in lineup.trades.items()]
    kept: dict[str, object] = {"period": lineup.period, "chosen": lineup.chosen, "chosen_by": lineup.chosen_by}
    kept |= {"planned": lineup.planned, "tour": lineup.tour and asdict(lineup.tour)}
    file = {"name": lineup.name, "owner": lineup.owner, "edition": lineup.edition, "trades": trades}
    return put_state(_changes_of(lineup), json.dumps(kept | file))


def as_kept(archive: Archive, lineup: Lineup) -> tuple[Lineup, bool]:
    """With the plan and the changes that it last had, and whether any were kept under that plan."""
    kept = json.loads(archive.state(_changes_of(lineup)) or "{}")
    if "tour" in kept:  # earlier releases kept only the period
        lineup = replace(lineup, planned=kept["planned"], tour=kept["tour"] and Tour(**kept["tour"]))
    if kept.get("period") == lineup.period:
        lineup = replace(lineup, chosen=kept["chosen"], chosen_by=kept.get("chosen_by", {}))
    if kept.get("edition") == lineup.edition:
        trades = {place: Member(**taker) if isinstance(taker, dict) else taker for place, taker in kept["trades"]}
        lineup = replace(lineup, trades=trades)
    return lineup, kept.get("period") == lineup.period


def _changes_of(lineup: Lineup) -> str:
    return _CHANGES + department_key(lineup.owner) if lineup.owner else _SITES_CHANGES
