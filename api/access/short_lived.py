"""What access keeps only for minutes, and only in memory: one-time codes, and the count of failed logins."""

import math
import secrets
import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field

from cachetools import FIFOCache, LRUCache

from api.access.files import digest_of
from api.access.roles import Role
from api.access.scope import Limit

CODE_S = 300
FIRST_RUN_CODE_S = 3600
MAX_CODES = 200
MAX_FAILURES = 10
FAILURE_S = 60

_LETTERS = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"  # Crockford's: none is mistaken for another
_TYPED = str.maketrans("OIL", "011", "- \u00a0\u2010\u2011\u2013\u2014")  # phones swap in other dashes
_ADDRESSES = 10_000


@dataclass(frozen=True)
class Grant:
    role: Role
    limit: Limit = field(default_factory=Limit)


def _as_issued(typed: str) -> str:
    return typed.strip().upper().translate(_TYPED)


def looks_like_a_code(typed: str) -> bool:
    return len(letters := _as_issued(typed)) == 12 and letters.isalnum()


class Codes:
    def __init__(self, now: Callable[[], float]) -> None:
        self._now = now
        self._changing = threading.Lock()
        self._waiting: FIFOCache[str, tuple[float, Grant]] = FIFOCache(MAX_CODES)

    def issue(self, grant: Grant, lasts_s: float = CODE_S) -> str:
        """60 random bits, short enough to read out where a camera will not focus."""
        groups = ["".join(secrets.choice(_LETTERS) for _ in range(4)) for _ in range(3)]
        with self._changing:
            self._waiting[digest_of("".join(groups))] = self._now() + lasts_s, grant
        return "-".join(groups)

    def grant_of(self, code: str) -> Grant | None:
        """Without using it up."""
        with self._changing:
            until, grant = self._waiting.get(digest_of(_as_issued(code)), (0.0, None))
        return grant if self._now() <= until else None

    def redeem(self, code: str) -> Grant | None:
        with self._changing:
            until, grant = self._waiting.pop(digest_of(_as_issued(code)), (0.0, None))
        return grant if self._now() <= until else None


class Failures:
    def __init__(self, now: Callable[[], float]) -> None:
        self._now = now
        self._changing = threading.Lock()
        self._times: LRUCache[str, deque[float]] = LRUCache(_ADDRESSES)

    def count(self, address: str) -> int:
        """Notes one. Returns the seconds that this address should wait, which is 0 within the limit."""
        now = self._now()
        with self._changing:
            times = self._times.setdefault(address, deque(maxlen=MAX_FAILURES))
            if len(times) == MAX_FAILURES and now - times[0] < FAILURE_S:
                return math.ceil(times[0] + FAILURE_S - now)
            times.append(now)
            return 0
