"""The settings that trade delay against accuracy. `watchdesk tune` searches them."""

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
    sure: float = Field(default=0.94, gt=0, le=1)
    """The spotter's score at which it declares alone."""
    likely: float = Field(default=0.45, gt=0, le=1)
    """The score at which it asks the recognizer for a second opinion, which costs about 0.1 s."""
    budget_s: float = Field(default=1.0, gt=0, le=60)
    """The latency budget: the 95th percentile from the end of the last "Mayday" to the alert."""
