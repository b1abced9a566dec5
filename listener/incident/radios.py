"""Which radio each transmission came from, and whose radio that is."""

from dataclasses import dataclass, field

from listener.incident import thresholds
from listener.incident.observations import RadioSignal, Speech
from listener.language.identity import Identity
from listener.language.meaning import Role
from listener.language.roster import Roster

_REMEMBERED = 32


@dataclass
class Radios:
    signals: list[RadioSignal] = field(default_factory=list)
    roles: dict[int, tuple[Role, float]] = field(default_factory=dict)
    """Radios that have spoken as Command or dispatch, and when."""

    def note(self, signal: RadioSignal) -> None:
        self.signals = [*self.signals[-_REMEMBERED:], signal]

    def sender(self, speech: Speech) -> int | None:
        """Each signal is used once, so that one transmission's closing ID is not given to the next."""
        own = [signal for signal in self.signals if covers(speech.channel, speech.start, speech.end, signal)]
        self.signals = [signal for signal in self.signals if signal not in own]
        # A press comes from whoever is in trouble, who need not be whoever is talking.
        senders = {signal.radio_id for signal in own if not signal.emergency}
        return senders.pop() if speech.radio_id is None and len(senders) == 1 else speech.radio_id

    def learn(self, radio_id: int | None, role: Role, now: float) -> None:
        if radio_id is not None and role in (Role.COMMAND, Role.DISPATCH):
            recent = [item for item in self.roles.items() if item[0] != radio_id][-_REMEMBERED:]
            self.roles = dict([*recent, (radio_id, (role, now))])

    def role(self, radio_id: int | None, caller: Identity, roster: Roster, now: float) -> Role:
        if radio_id is None:
            return Role.UNKNOWN
        holder = roster.by_radio(radio_id)
        if radio_id == caller.radio_id or (holder and holder == caller.member):
            return Role.CALLER
        role, learned_at = self.roles.get(radio_id, (Role.UNKNOWN, now))
        if role is not Role.UNKNOWN and now - learned_at < thresholds.RADIO_ROLE_LASTS_S:
            return role
        if holder is None:
            return Role.UNKNOWN
        unit = roster.unit_of(holder)
        commands = {roster.rank_of(holder), unit.kind if unit else ""} & set(roster.vocabulary.command_units)
        return Role.UNKNOWN if commands else Role.CREW  # a chief need not hold Command

    def forget_command(self) -> None:
        self.roles = {radio_id: known for radio_id, known in self.roles.items() if known[0] is not Role.COMMAND}


def covers(channel: str, start: float, end: float, signal: RadioSignal) -> bool:
    return signal.channel == channel and start - thresholds.ID_BEFORE_S <= signal.at <= end + thresholds.ID_AFTER_S
