"""Which faults come, to what, when and for how long. The seed decides all of that; the scheduler decides the rest."""

import random
from dataclasses import dataclass

CHANNELS = "north", "south", "east"
STEADY = "west"
"""A sender that never pauses, though no setting says so."""
ROUTES = "webhook", "broker"
_CALM_S = 6  # before some of the blows to the service, or few live calls would ever reach it whole


@dataclass(frozen=True)
class Kind:
    share: int
    targets: tuple[str, ...] = ("service",)
    lasts_s: tuple[float, float] = (0, 0)


KINDS = {
    "kill": Kind(5),
    "kill after an upload": Kind(6, lasts_s=(0, 0.3)),
    "kill while starting": Kind(3, lasts_s=(0.5, 3)),
    "stop": Kind(4),
    "short freeze": Kind(6, lasts_s=(0.3, 2)),
    "long freeze": Kind(3, lasts_s=(5, 10)),
    "cut feed": Kind(9, CHANNELS, (2, 4)),
    "stall receiver": Kind(7, ROUTES, (2, 6)),
    "refuse receiver": Kind(7, ROUTES, (1, 6)),
    "receiver answers 503": Kind(6, ("webhook",), (1, 6)),
    "stall stream": Kind(5, ("stream",), (1, 8)),
    "break stream": Kind(5, ("stream",), (1, 8)),
    "steady sender dies": Kind(2, (STEADY,)),
    "call sent twice": Kind(3, ("recorder",)),
    "short copy first": Kind(3, ("recorder",)),
    "damaged call": Kind(4, ("recorder",)),
    "stale start time": Kind(3, ("recorder",)),
    "slow clock": Kind(2, ("recorder",)),
    "tape grows": Kind(4, ("recorder",)),
    "damaged files": Kind(3, ("storage",), (0, 3)),
    "log destroyed": Kind(2, ("storage",)),
    "log deleted in use": Kind(2, ("storage",)),
    "full disk": Kind(3, ("storage",), (2, 8)),
    "full disk and a kill": Kind(3, ("storage",), (2, 8)),
}


@dataclass(frozen=True)
class Step:
    after_s: float
    kind: str
    target: str
    lasts_s: float


def plan(faults, seed, once_each=False):
    """Each hundred faults hold every kind in its share. With `once_each`, no kind comes again before all have."""
    chance, steps = random.Random(seed), []
    pack = [name for name, kind in KINDS.items() for _ in range(1 if once_each else kind.share)]
    while len(steps) < faults:
        for name in chance.sample(pack, len(pack)):
            kind = KINDS[name]
            calm_s = _CALM_S * (kind.targets == ("service",) and chance.random() < 0.3)
            steps.append(
                Step(
                    chance.uniform(0.2, 2.6) + calm_s, name, chance.choice(kind.targets), chance.uniform(*kind.lasts_s)
                )
            )
    return steps[:faults]
