"""Who someone is: a member of the roster, or only what was heard of them."""

from dataclasses import dataclass, field

from listener.language.departments import are_two_towns, department_key


@dataclass(frozen=True)
class Member:
    """Spelled as in the roster."""

    last_name: str
    unit: str
    rank: str = ""
    first_name: str = ""
    radio_id: int | None = None
    seat: str = ""
    """On the unit, such as "Officer" or "Nozzle"."""
    call_sign: str = ""
    """Their own, such as "2314"."""
    shift: str = ""
    on_duty: bool | None = True
    """None while the roster has several shifts and none has been chosen."""
    department: str = ""

    def __str__(self) -> str:
        unit = f"{self.department} {self.unit or self.call_sign}".strip()
        return ", ".join(filter(None, (f"{self.rank} {self.last_name}".strip(), unit)))


@dataclass(frozen=True)
class Unit:
    kind: str
    """A unit type of the procedure, such as "Engine"; empty if only the number was heard."""
    number: str
    department: str = ""
    """Empty if it is not known. Two departments' Engine 1 are two units."""

    def __str__(self) -> str:
        return f"{self.kind} {self.number}".strip()

    @property
    def in_full(self) -> str:
        return f"{self.department} {self}".strip()

    def may_be(self, other: "Unit") -> bool:
        return self.sounds_as(other) and not are_two_towns(self.department, other.department)

    def is_same(self, other: "Unit") -> bool:
        """For units that were typed, and so have lost no part. One with no department is any department's."""
        whose = {department_key(name) for name in (self.department, other.department) if name}
        return (self.kind, self.number) == (other.kind, other.number) and len(whose) < 2

    def sounds_as(self, other: "Unit") -> bool:
        """ "Engine 23" may be "Engine 23-1" with its end unheard, but "Engine 23-2" is not."""
        short, long = sorted((self.number, other.number), key=len)
        return short in (long, long.partition("-")[0]) and (self.kind == other.kind or not self.kind or not other.kind)


@dataclass(frozen=True)
class Identity:
    member: Member | None = None
    """Set only when the evidence singles one out."""
    candidates: tuple[Member, ...] = ()
    """Who it could be otherwise, likeliest first."""
    rank: str = ""
    name: str = ""
    unit: Unit | None = None
    """The rank, surname and unit as heard, or the member's."""
    heard: str = ""
    """The words that these came from."""
    radio_id: int | None = None
    likeliest: Member | None = None
    """The candidate whom the audio favours, though not by enough to name."""
    lead: float = 0.0
    """Their log odds against everyone else."""
    odds: tuple[tuple[Member, float], ...] = field(default=(), compare=False)
    """The same for each of the few who fit the audio best, to be added to what is heard later."""
    department: str = ""
    """The town that was spoken, or the department of a member who is known by other means than their words."""
    twins: tuple[Member, ...] = ()
    """Namesakes whom the words fit as well as `member`, who was chosen only for being on the fire."""

    def __bool__(self) -> bool:
        return bool(self.member or self.candidates or self.name or self.unit or self.radio_id)
