"""A department's Mayday procedure, as its TOML file describes it."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from listener.language.caller_report import Part
from listener.language.phrases import Phrasebook
from listener.language.vocabulary import Vocabulary
from listener.language.words import plain

Key = Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]{0,39}$")]
Text = Annotated[str, Field(min_length=1, max_length=300)]
Patterns = Annotated[tuple[str, ...], Field(max_length=200)]
Speaker = Literal["command", "dispatch", "caller", "crew"]
Owner = Literal["ic", "dispatcher"]
Happening = Literal[
    "declared", "acknowledged", "unacknowledged", "cleared", "button", "command_elsewhere", "report", "read_back",
    "warble", "alert_tone", "pass_alarm", "par_started", "par_complete",
]  # fmt: skip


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
    confirm_s: float = Field(15, gt=0, le=120)
    """From an assumed answer until people are asked whether it was Command's."""
    prompt_s: float = Field(30, ge=1, le=600)
    """Between one such question and the next."""
    stale_s: float = Field(3600, ge=600, le=86_400)
    """A Mayday that nobody speaks of or touches for this long goes stale."""


class Ending(Section):
    needs_par: bool = False
    """Warn when a Mayday is cleared without a full PAR."""


class Cue(Section):
    """Something to listen for."""

    heard: Patterns = ()
    unless: Patterns = ()
    """One of these in the same sentence cancels the match."""
    by: tuple[Speaker, ...] = ()
    """Who must say it; empty means anyone. A speaker who cannot be told counts as Command."""
    questions: bool = False
    """It counts in a question too."""


class Step(Cue):
    """With no `by`, the one whose checklist it is on must say it."""

    text: Text
    on: tuple[Happening, ...] = ()
    """What ticks it, besides words."""
    after: Happening = "declared"
    """What makes it needed, and starts `due_s`."""
    due_s: float | None = Field(None, gt=0, le=7200)
    each: bool = False
    """It must be done for each Mayday, and not once for all that are open."""


class Notice(Cue):
    text: Text
    without_mayday: bool = False
    """Not in a transmission with the word, nor from Command or dispatch while a Mayday is open."""
    sounds: tuple[Owner, ...] = ()
    """For whom it sounds once. Empty means that it is only listed."""
    quiet_s: float = Field(0, ge=0, le=3600)
    """Said again this soon after it was last listed, it is the same matter, and does not sound."""


class WorksheetField(Cue):
    """Its `heard` patterns add the words that they match to the value."""

    label: Text
    ask: Text
    parts: tuple[Literal["who", Part], ...] = ()
    ask_for_others: bool = True
    """Whether to ask for it when the call is for someone else."""


class Worksheet(Section):
    fields: tuple[Key, ...] = Field(min_length=1, max_length=20)


class Checklists(Section):
    ic: tuple[Key, ...] = Field(default=(), max_length=50)
    dispatcher: tuple[Key, ...] = Field(default=(), max_length=50)
    survival: tuple[Text, ...] = Field(default=(), max_length=20)
    """Prompts for Command to read to the one in trouble."""


class Clock(Section):
    mark_min: float = Field(ge=0, le=240)
    par_min: float = Field(ge=0, le=240)
    """Between marks, and between PARs. 0 means none."""
    roll_call_s: float = Field(ge=5, le=3600)
    """How long units have to answer."""
    air_min: float = Field(gt=0, le=240)
    longest_min: float = Field(ge=1, le=10_080)
    """A clock that nobody stops runs this long."""


class Cues(Section):
    clock_start: Cue = Cue()
    clock_stop: Cue = Cue()
    under_control: Cue = Cue()
    par_start: Cue = Cue()
    par_answer: Cue = Cue()
    par_short: Cue = Cue()
    par_complete: Cue = Cue()
    on_air: Cue = Cue()
    off_air: Cue = Cue()
    retelling: Cue = Cue()
    """Marks someone else's words as an account of the one in trouble, which may fill empty fields."""
    echo: Cue = Cue()
    """Marks a read-back or a rebroadcast, for which a notice that has just sounded does not sound again."""


class Profile(Section):
    name: Text
    description: str = Field("", max_length=1000)
    words: Vocabulary
    timers: Timers
    clock: Clock
    ending: Ending = Ending()
    worksheet: Worksheet
    checklists: Checklists = Checklists()
    fields: dict[Key, WorksheetField] = Field(max_length=100)
    steps: dict[Key, Step] = Field(max_length=200)
    """Every field and step that `worksheet` and `checklists` can choose from."""
    notices: dict[Key, Notice] = Field(max_length=100)
    cues: Cues = Cues()
    phrases: dict[Key, Patterns] = Field(max_length=100)
    """Named lists, which a pattern uses as <name>."""

    def listed_steps(self) -> Iterator[tuple[Owner, str, Step]]:
        yield from (("ic", key, self.steps[key]) for key in self.checklists.ic)
        yield from (("dispatcher", key, self.steps[key]) for key in self.checklists.dispatcher)

    def all_cues(self) -> dict[str, Cue]:
        """By their place in the file, such as "steps.ric"."""
        tables: dict[str, Mapping[str, Cue]] = {
            "fields": self.fields,
            "steps": self.steps,
            "notices": self.notices,
            "cues": dict(self.cues),
        }
        return {f"{name}.{key}": cue for name, table in tables.items() for key, cue in table.items()}

    def phrasebook(self) -> Phrasebook:
        words = self.words
        own = {"mayday": (*words.triggers, *words.drill), "command": words.command, "dispatch": words.dispatch}
        spoken = {name: [" ".join(plain(form)) for form in forms if plain(form)] for name, forms in own.items()}
        return Phrasebook({**spoken, **self.phrases})
