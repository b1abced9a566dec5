"""A department's own words. The procedure profile supplies them."""

from pydantic import BaseModel, ConfigDict, Field


class Vocabulary(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    triggers: tuple[str, ...] = Field(min_length=1)
    """The word that calls for help, in each spelling that a recognizer may use."""
    repeats: int = Field(ge=1, le=5)
    """How many in a row declare a Mayday."""
    drill: tuple[str, ...] = ()
    """Said in place of the trigger in training."""
    command: tuple[str, ...] = Field(min_length=1)
    dispatch: tuple[str, ...]
    ranks: dict[str, tuple[str, ...]]
    """Each rank, with its other names and abbreviations."""
    units: dict[str, tuple[str, ...]]
    """Each unit type, with its other names and the letters that rosters use for it."""
    command_units: tuple[str, ...]
    """The unit types that an incident commander may answer under."""
    officers: tuple[str, ...] = ("Sergeant", "Lieutenant", "Captain", "Chief")
    """The ranks that "Engine 27 officer" may mean."""
