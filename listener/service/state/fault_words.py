"""What to call each fault in a report or a review. A fault's own message is advice for whoever must mend it."""

from listener.runtime.health import Trouble

STOPPED = "stopped"
ROUTE_FAILING = "route_failing"

_WORDS: dict[str, str] = {
    STOPPED: "Not running",
    ROUTE_FAILING: "Alerts did not get through",
    Trouble.SOURCE_DOWN: "Source down",
    Trouble.SOURCE_STALLED: "Source stalled",
    Trouble.SOURCE_GONE: "Source gone",
    Trouble.RECORDER_CLOCK: "Recorder late, or its clock wrong",
    Trouble.WORKER_HUNG: "Part of Watchdesk hung",
    Trouble.WORKER_FAILED: "Part of Watchdesk failed",
    Trouble.DISK: "Disk could not be written",
    Trouble.DELAY: "Hearing was delayed",
    Trouble.OVERLOAD: "Overloaded",
    Trouble.CHANNEL_LIMIT: "Talkgroups turned away",
    Trouble.SELF_TEST: "Self-test failed",
    Trouble.MUTE: "Nobody would have been told of a Mayday",
    Trouble.UNWATCHED: "Another listener's channels unwatched",
    Trouble.FILE_DAMAGED: "File damaged",
    Trouble.LOG_LOST: "Part of the log lost",
    Trouble.PORT: "Screens could not connect",
    Trouble.ALL_SILENT: "Every channel silent",
    Trouble.FLAT_LINE: "No signal",
    Trouble.CLIPPING: "Audio distorted",
    Trouble.STUCK_MICROPHONE: "Stuck microphone",
    Trouble.ENCRYPTED: "Encrypted calls",
    Trouble.UNHEARD: "Audio lost",
    Trouble.HURRIED: "Transcribed in a hurry",
    Trouble.OLD_CALLS: "Calls arrived late",
}

OF_HEARING = frozenset(_WORDS)
"""Each bears on what was heard or who was told. Other warnings, such as of a certificate, do not."""


def in_words(cause: str) -> str:
    return _WORDS.get(cause) or cause.replace("_", " ").capitalize()
