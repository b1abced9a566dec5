"""A fault run from the command line: its options, its report and its exit status."""

import argparse
import pickle
import shutil
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path


def parser_for(module, description, faults):
    parser = argparse.ArgumentParser(prog=f"python -m {module}", description=description)
    parser.add_argument("--faults", type=int, default=faults)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--keep", action="store_true", help="keep the data even if all is well")
    return parser


def drive(parser, carry_out):
    """`carry_out(options, folder, tell)` gives the record, the lines of its summary, and the violations."""
    options = parser.parse_args()
    folder, began = Path(tempfile.mkdtemp(prefix="watchdesk-faults-")), time.time()

    def tell(fault):
        print(f"{fault.start - began:6.1f} s  {fault.kind}: {fault.target}", file=sys.stderr)

    record, summary, violations = carry_out(options, folder, tell)
    print(f"Faults: {len(record.faults)}")
    for kind, number in Counter(fault.kind for fault in record.faults).most_common():
        print(f"  {number:4} {kind}")
    print(*summary, f"Took {time.time() - began:.0f} s", f"Violations: {len(violations)}", *violations, sep="\n")
    if violations or options.keep:
        (folder / "record.pickle").write_bytes(pickle.dumps(record))
        print(f"The data, what was printed and the record of the run are in {folder}.")
    else:
        shutil.rmtree(folder)
    return 1 if violations else 0
