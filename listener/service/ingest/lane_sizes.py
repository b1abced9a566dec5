"""How many workers each kind of transcribing gets: from the cores and the memory, unless `workers` is set."""

import os

import psutil

from listener.config.configuration import Configuration

MOST_BY_DEFAULT = 8
ROUTINE_PROCESS_MB = 450
"""What one takes at most, with the default models."""
_ROUTINE_MEMORY_SHARE = 0.25


def cores() -> int:
    """That this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def guaranteed_workers(configuration: Configuration) -> int:
    """Beside the one that is kept free for open Maydays."""
    if "workers" in configuration.model_fields_set:
        return configuration.workers
    return max(1, min(cores() // 2, MOST_BY_DEFAULT))


def routine_workers(configuration: Configuration) -> int:
    room = int(psutil.virtual_memory().total * _ROUTINE_MEMORY_SHARE / 1e6 / ROUTINE_PROCESS_MB)
    return max(1, min(guaranteed_workers(configuration), room))


def model_slots(configuration: Configuration) -> int:
    """How many calls a model must run at once, so that neither a Mayday's words nor a second opinion has to queue."""
    return guaranteed_workers(configuration) + 3
