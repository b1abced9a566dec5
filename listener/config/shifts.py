"""The configuration's [shifts] table: which of a roster's shifts is on duty."""

from listener.config.sections import Section


class Shifts(Section):
    on_duty: str | None = None
