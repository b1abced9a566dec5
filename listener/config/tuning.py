"""The settings that trade delay against accuracy. `watchdesk tune` searches them."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field


class Tuning(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    recognizer: str = "auto"
    """`auto`, a model's name, or the folder of a Vosk model."""
    spotter: bool = True
    vad_mode: int = Field(default=1, ge=0, le=3)
    """Higher passes less noise to the models, and loses more faint speech."""
    hang_s: float = Field(default=0.6, ge=0.2, le=1.2)
    """The silence that ends a transmission. Names and answers wait this long."""
    hop_s: float = Field(default=0.24, ge=0.08, le=0.96)
    """Between the spotter's looks, in steps of 0.08. It adds half of itself to the delay; cost goes with 1/hop."""
    careful: Literal["auto", "on", "off"] = "auto"
    """Whisper small.en, for doubtful calls and open Maydays. `auto` omits it if it is slow, or `recognizer` is set."""
    declare: float = Field(default=0.75, gt=0, le=1)
    """The score of a call from which it is a Mayday."""
    possible: float = Field(default=0.4, gt=0, le=1)
    """The score from which it is put before the dispatcher as a possible one. At a fire, 0.6 of it is enough."""
    sure: float = Field(default=0.94, gt=0, le=1)
    """The spotter's score for a word that goes into a transcript where the recognizer cannot check it."""
    likely: float = Field(default=0.45, gt=0, le=1)
    """The spotter's score for a word that counts while it is spoken, and puts its transmission ahead of others."""
    budget_s: float = Field(default=1.0, gt=0, le=60)
    """The latency budget: the 95th percentile from the end of the last "Mayday" to the alert."""

    @property
    def wants_careful_ear(self) -> bool:
        return self.careful == "on" or self.careful == self.recognizer == "auto"
