"""What really happened in a recording. Times are seconds from its start."""

import json
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from listener.config.text_files import read_text
from listener.config.validation import validated
from listener.evaluation.audacity import MAX_LABELS, parse_track
from models import WatchdeskError

MAX_TRANSMISSIONS = 50_000
FALSE_ALARM = "false-alarm"
"""The `kind` of a recording that a person marked as false. Nothing in it should sound, but for its `maydays`."""

Seconds = Annotated[float, Field(ge=0)]


class _Label(BaseModel):
    # A misspelt key that was passed over would change the score without a word.
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, str_strip_whitespace=True)


class _Span(_Label):
    start: Seconds
    end: Seconds

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.end < self.start:
            raise ValueError(f"it ends at {self.end:g}, before it starts at {self.start:g}. Correct the times")
        return self


class MaydayLabel(_Span):
    """`start` and `end` are those of the first call's transmission."""

    phrase_end: Seconds | None = None
    """The end of its last "Mayday". Without it, the delay is not measured."""
    rank: str = ""
    last_name: str = ""
    unit: str = ""
    on_roster: bool | None = None
    """If left out, a caller with a `last_name` is on the roster, and the naming of any other is not scored."""
    repeated_at: Seconds | None = None
    acknowledged_at: Seconds | None = None
    cleared_at: Seconds | None = None
    """Each is the start of that transmission, or None if there was none."""

    @field_validator("rank", "last_name", "unit", mode="before")
    @classmethod
    def _null_is_unknown(cls, value: Any) -> Any:
        return "" if value is None else value

    @model_validator(mode="after")
    def _after_the_call_began(self) -> Self:
        for key in ("phrase_end", "repeated_at", "acknowledged_at", "cleared_at"):
            if (time := getattr(self, key)) is not None and time < self.start:
                raise ValueError(
                    f"{key} is {time:g}, before the call starts at {self.start:g}. Correct it, or use null"
                )
        return self


class TransmissionLabel(_Span):
    speaker: str = ""
    text: str = ""


class Labels(_Label):
    model_config = ConfigDict(extra="ignore")  # room for notes; `maydays` cannot be misspelt, as it is required

    kind: str = ""
    condition: str = ""
    """Any name. Results are grouped by it."""
    maydays: tuple[MaydayLabel, ...] = Field(max_length=MAX_LABELS, fail_fast=True)
    """Empty for routine traffic."""
    transmissions: tuple[TransmissionLabel, ...] = Field(default=(), max_length=MAX_TRANSMISSIONS, fail_fast=True)
    """Those that are known. They tell how long an answer lasts."""

    @field_validator("maydays")
    @classmethod
    def _by_time(cls, maydays: tuple[MaydayLabel, ...]) -> tuple[MaydayLabel, ...]:
        return tuple(sorted(maydays, key=lambda mayday: mayday.start))


def load(path: Path) -> Labels:
    """Read JSON labels or an Audacity label track. An empty file means routine traffic."""
    text, where = read_text(path, "label file"), f"The label file {path}"
    if text.lstrip().startswith(("{", "[")) or (text.strip() and path.suffix.lower() == ".json"):
        try:
            data = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise WatchdeskError(f"{where} is not valid JSON: {error}. Correct that line.") from error
        if not isinstance(data, dict):
            raise WatchdeskError(f'{where} must hold one object, such as {{"maydays": []}}.')
    else:
        data = parse_track(text, where)
    return validated(Labels, data, where)


def save(labels: Labels, path: Path) -> None:
    try:
        path.write_text(labels.model_dump_json(indent=1) + "\n", encoding="utf-8")
    except OSError as error:
        raise WatchdeskError(
            f"Cannot write {path}: {error.strerror}. Choose a folder that you can write to."
        ) from error
