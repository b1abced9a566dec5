"""What every kind of destination has in common."""

import logging

from listener.alerts.alert import Alert
from listener.alerts.recipients import Recipients


class Sender:
    """Making one checks the route and connects to nothing."""

    mistake: str | None = None
    """A setting of the route that is overruled, and how to mend it."""

    def open(self, identity: str, one_of_a_pair: str | None) -> None:
        """For the running service. `identity` is the same after a restart. `one_of_a_pair` is this listener's name."""

    def send(self, alert: Alert, recipients: Recipients) -> None:
        """Raises DeliveryError if the route as a whole fails. What becomes of each recipient goes in `recipients`."""
        raise NotImplementedError

    def doubt(self) -> str | None:
        """Why the last alert, though taken, may have reached nobody."""
        return None

    def trouble(self) -> str | None:
        """What is known to be wrong without sending anything."""
        return None

    def close(self) -> None:
        pass


def silence_logs(*libraries: str) -> None:
    """They write whole URLs, and a URL is often the secret."""
    for library in libraries:
        logger = logging.getLogger(library)
        logger.handlers, logger.propagate = [logging.NullHandler()], False
