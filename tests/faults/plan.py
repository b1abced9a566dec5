"""Which faults come, to what, when and for how long. The seed decides all of that; the scheduler decides the rest."""

import random
from dataclasses import dataclass

CHANNELS = "north", "south", "east"
ROUTES = "webhook", "broker"
_CALM_S = 6  # before some of the blows to the service, or few live calls would ever reach it whole


@dataclass(frozen=True)
class Kind:
    share: int
    targets: tuple[str, ...] = ("service",)
    lasts_s: tuple[float, float] = (0, 0)


KINDS = {
    "kill": Kind(10),
    "kill after an upload": Kind(6, lasts_s=(0, 0.3)),
    "kill while starting": Kind(3, lasts_s=(0.5, 3)),
    "stop": Kind(5),
    "short freeze": Kind(6, lasts_s=(0.3, 2)),
    "long freeze": Kind(3, lasts_s=(5, 10)),
    "cut feed": Kind(18, CHANNELS, (2, 4)),
    "stall receiver": Kind(14, ROUTES, (2, 6)),
    "refuse receiver": Kind(14, ROUTES, (1, 6)),
    "receiver answers 503": Kind(7, ("webhook",), (1, 6)),
    "stall stream": Kind(7, ("stream",), (1, 8)),
    "break stream": Kind(7, ("stream",), (1, 8)),
}


@dataclass(frozen=True)
class Step:
    after_s: float
    kind: str
    target: str
    lasts_s: float


def plan(faults, seed):
    """Each hundred faults hold every kind in its share."""
    chance, steps = random.Random(seed), []
    pack = [name for name, kind in KINDS.items() for _ in range(kind.share)]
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
