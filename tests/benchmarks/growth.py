"""Processor time and peak memory for a long recording, a large roster or log and many Maydays, beside a tenth of each.

    python -m tests.benchmarks.growth [recording|roster|log|maydays]... [--scale 0.1]

Each case runs in a process of its own. It exits non-zero if ten times the size costs over 15 times as much.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from tests.benchmarks import large_log, large_roster, long_recording, many_maydays
from tests.benchmarks.measuring import Cost, apart, print_row

SUBJECTS = {"recording": long_recording, "roster": large_roster, "log": large_log, "maydays": many_maydays}
"""Each has its full SIZE in UNITS, a way to `build` that in a folder, and CASES that work on the folder in turn."""
MOST_GROWTH = 15
_NOISE_S = 0.02  # a smaller time is mostly the service's idle threads


def _measured(subject, case, folder):
    cost = Cost()
    return cost, SUBJECTS[subject].CASES[case](folder, cost)


def compare(title, scale):
    """Prints a table, and returns the cases that grow faster than the work."""
    subject = SUBJECTS[title]
    sizes = [max(1, round(subject.SIZE * scale * share)) for share in (0.1, 1)]
    too_steep, notes = [], []
    with tempfile.TemporaryDirectory() as top:
        folders = [Path(top, name) for name in ("small", "large")]
        for folder, size in zip(folders, sizes, strict=True):
            folder.mkdir()
            notes.append(apart(subject.build, folder, size))
        print_row(
            f"\n{sizes[0]:,} and {sizes[1]:,} {subject.UNITS}",
            "CPU s",
            "CPU s",
            "Times",
            "Peak MB",
            "Peak MB",
            first=53,
        )
        for name in subject.CASES:
            (small, small_note), (large, large_note) = (apart(_measured, title, name, folder) for folder in folders)
            times = f"{small.cpu_s:.3f}", f"{large.cpu_s:.3f}", f"{large.cpu_s / small.cpu_s:.1f}"
            print_row(name, *times, f"{small.peak_mb:.0f}", f"{large.peak_mb:.0f}")
            notes += [small_note, large_note]
            if max(large.cpu_s / max(small.cpu_s, _NOISE_S), large.peak_mb / small.peak_mb) > MOST_GROWTH:
                too_steep.append(name)
    print(*filter(None, notes), sep="\n")
    return too_steep


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("subjects", nargs="*", metavar="|".join(SUBJECTS), help="by default, all")
    parser.add_argument("--scale", type=float, default=1, help="of the full size")
    options = parser.parse_args()
    if not (set(options.subjects) <= set(SUBJECTS) and options.scale >= 0.002):
        parser.error(f"choose among {', '.join(SUBJECTS)}, with a scale of 0.002 or more")
    if too_steep := [case for name in options.subjects or SUBJECTS for case in compare(name, options.scale)]:
        sys.exit(f"These grow faster than the work: {'; '.join(too_steep)}.")


if __name__ == "__main__":
    main()
