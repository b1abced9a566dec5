"""Tell a cell that is empty because it is "as above" from one that is empty because there is nothing to say."""

from collections.abc import Sequence
from itertools import groupby, pairwise

from listener.roster import terms

LARGEST_CREW = 8


def is_ditto(cell: str) -> bool:
    return cell.casefold() in ('"', "''", "”", "“", "〃", "same", "ditto")


def is_written_once(values: Sequence[str]) -> bool:
    """Each value heads a run of empty cells, which is what merged cells become in a CSV file."""
    return bool(values and values[0]) and not all(values) and not any(a and a == b for a, b in pairwise(values))


def are_shifts(values: Sequence[str]) -> bool:
    """Not a list in which the day staff have no shift."""
    return is_written_once(values) and all(not below for value, below in pairwise(values) if value)


def are_crews(units: Sequence[str], come_first: bool) -> bool:
    """Not a list in which a few have a vehicle and the rest have none. Units after the names must be plainer."""
    if not is_written_once(units):
        return False
    if max(len(list(run)) for is_filled, run in groupby(units, bool) if not is_filled) >= LARGEST_CREW:
        return False
    vehicles = [unit for unit in units if unit and not terms.is_chiefs_car(unit)]
    crewed = [unit for unit, below in pairwise(units) if unit and not below and not terms.is_chiefs_car(unit)]
    if not come_first:
        return len(crewed) == len(vehicles) > 1
    return bool(crewed) and not (crewed == vehicles[-1:] and len(vehicles) > 1)
