"""Training needs libraries that the product does not."""

from collections.abc import Iterator
from contextlib import contextmanager

from models import WatchdeskError


@contextmanager
def training_extra() -> Iterator[None]:
    try:
        yield
    except ImportError as error:
        raise WatchdeskError(
            f"Training needs {error.name}. In a clone of Watchdesk, run: pip install -e '.[train]'"
        ) from error
