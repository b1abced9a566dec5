"""Whether recordings played live, each as a service's one channel, give the Maydays, callers and answers of `scan`.

python -m tests.benchmarks.live_and_scan FILE... --roster FILE [--at-once 1]
"""

import argparse
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from api.cli.listen import prepare_service
from api.cli.options import configuration_from
from listener.audio.decoding import duration, read_blocks
from listener.hearing.scanner import scan
from tests.service.support import running

COMPARED = ("mayday.declared", "mayday.identified", "mayday.acknowledged", "mayday.cleared")
LAST_WORDS_S = 8


def story(events):
    """What became of each Mayday, in order. A step that names nobody says nothing of the caller."""
    steps = [
        (event["mayday"], event["type"], (event.get("member") or {}).get("last_name"))
        for event in events
        if event["type"] in COMPARED
    ]
    return sorted({step for step in steps if step[1] != "mayday.identified" or step[2]}, key=str)


def played_live(path, setup):
    sources = [{"name": "fire", "url": path.resolve().as_uri()}]
    with tempfile.TemporaryDirectory() as folder, running(setup, Path(folder), sources=sources) as site:
        time.sleep(duration(path) + LAST_WORDS_S)
        return story(site.events())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--roster", type=Path, required=True)
    parser.add_argument("--at-once", type=int, default=1, help="how many services run side by side")
    given = parser.parse_args()
    setup = prepare_service(configuration_from(None).model_copy(update={"roster": given.roster}))
    with ThreadPoolExecutor(given.at_once) as pool:
        live = list(pool.map(lambda path: played_live(path, setup), given.files))
    same = 0
    for path, heard in zip(given.files, live, strict=True):
        scanned = story(event.fields() for event in scan(read_blocks(path), setup))
        same += heard == scanned
        print(path.name, f"{len(heard)} steps, the same" if heard == scanned else f"\n  live {heard}\n  scan {scanned}")
    print(f"{same} of {len(live)} are the same.")
    sys.exit(same < len(live))


if __name__ == "__main__":
    main()
