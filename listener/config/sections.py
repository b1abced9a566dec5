"""What the tables of the configuration have in common."""

from collections import Counter
from collections.abc import Iterable
from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, StringConstraints, field_validator

Name = Annotated[
    str,
    StringConstraints(strip_whitespace=True, min_length=1, max_length=80),
    AfterValidator(lambda name: " ".join(name.split())),  # a pasted no-break space must not make it another channel
]


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @field_validator("*", mode="before")
    @classmethod
    def _is_printable(cls, given: object) -> object:
        # In TOML, "C:\temp\new" holds a tab and a line end.
        if isinstance(given, str) and any(letter < " " for letter in given.strip()):
            raise ValueError("it holds a control character; write a Windows path in 'single quotes'")
        if isinstance(given, str) and "\ufffd" in given:
            raise ValueError("it holds a letter that cannot be read; save the file as UTF-8")
        return given


def require_tables(given: object, key: str | None) -> object:
    """The usual complaint would quote the value, and with it a URL's password."""
    if not isinstance(given, list | tuple) or not all(isinstance(item, dict | Section) for item in given):
        raise ValueError(f"write each as a table of its own, under the line [[{key}]]")
    return given


def refuse_repeats(names: Iterable[str], complaint: str) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(complaint.format(name))
