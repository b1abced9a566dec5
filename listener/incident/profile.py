"""A department's Mayday procedure, as its TOML file describes it."""

from pydantic import BaseModel, ConfigDict, Field

from listener.language.vocabulary import Vocabulary


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Timers(Section):
    answer_s: float = Field(gt=0, le=120)
    """From the end of a call until it counts as unacknowledged."""
    reminder_s: float = Field(ge=1, le=600)
    same_call_s: float = Field(ge=0, le=30)
    """Calling again sooner than this is still the same call."""
    words_wait_s: float = Field(gt=0, le=10)
    """How long a call during an open Mayday waits for its words, from its last speech."""
    longest_call_s: float = Field(gt=0, le=60)
    """A call counts as ended after this, even if the microphone is stuck."""


class Ending(Section):
    needs_par: bool = False
    """Warn when a Mayday is cleared without a full PAR."""


class Profile(Section):
    name: str
    description: str = ""
    words: Vocabulary
    timers: Timers
    ending: Ending = Ending()
