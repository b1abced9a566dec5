"""Read each KIND=PATH argument under a cap on memory and CPU time, and print a line of JSON for each."""

import json
import resource
import sys
from pathlib import Path

from listener.audio.decoding import read_all
from listener.config.configuration import load_configuration
from listener.config.procedures import load_procedure
from listener.evaluation import labels
from listener.roster.loading import load_members
from models import WatchdeskError

READERS = {
    "roster": load_members,
    "configuration": load_configuration,
    "procedure": lambda path: load_procedure(str(path)),
    "labels": labels.load,
    "audio": read_all,
}

if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_DATA, (512 * 1024**2,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
    for argument in sys.argv[1:]:
        kind, _, path = argument.partition("=")
        try:
            READERS[kind](Path(path))
            outcome = "It was accepted."
        except WatchdeskError as error:
            outcome = str(error)
        print(json.dumps(outcome), flush=True)
