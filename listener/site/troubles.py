"""What is wrong with the site, as one listener sees it."""

from collections.abc import Collection, Mapping

from listener.config.site_settings import SiteSettings
from listener.runtime.health import Problem, Trouble
from listener.site.envelope import FRESH_S, Heard


class Troubles:
    def __init__(self, settings: SiteSettings, now: float) -> None:
        self._settings, self._started_at, self._reached_at = settings, now, now
        self._of_listeners: list[Problem] = []

    def check(
        self, heard: Mapping[str, Heard], alive: Collection[str], returned_at: float, cause: str, now: float
    ) -> list[Problem]:
        """`returned_at` is when we sent the last message that came back from the broker."""
        settings = self._settings
        if now - returned_at >= FRESH_S:
            self._reached_at = now
            if now - self._started_at < FRESH_S:
                return []
            alone = f"The site's broker is out of reach ({cause}), so {settings.name} works alone."
            unknown = "Other listeners' Maydays and health are not known here, and alerts may come twice."
            return [Problem(Trouble.SITE_BROKER, "the site", f"{alone} {unknown}"), *self._of_listeners]
        # Unless our own messages came back after a listener's had stopped, the silence may be the broker's.
        lost = {it.subject for it in self._of_listeners if it.kind is not Trouble.SITE_SETUP}
        for name in settings.listeners if now - self._reached_at >= FRESH_S else ():
            if name not in heard or returned_at - heard[name].alive_at > FRESH_S / 2:
                lost.add(name)
        lost -= {settings.name, *alive}
        self._of_listeners = [it for name in sorted(lost) for it in self._lost(name, heard, alive)]
        partner = settings.partner
        if partner and partner in heard and heard[partner].report.partner != settings.name:
            message = f'{partner} does not name this listener as its partner. Give it partner = "{settings.name}".'
            self._of_listeners.append(
                Problem(Trouble.SITE_SETUP, "the pair", f"{message} Alerts come twice till then.")
            )
        return self._of_listeners

    def _lost(self, name: str, heard: Mapping[str, Heard], alive: Collection[str]) -> list[Problem]:
        settings, last = self._settings, heard.get(name)
        silent = f"The listener {name} has gone silent."
        if not last:
            silent = f"The listener {name} has not been heard. Check that it runs, with the same broker and key."
        if name == settings.partner:
            return [Problem(Trouble.LISTENER_LOST, name, f"{silent} {settings.name} carries on with the pair's work.")]
        if partner := next((other for other in alive if heard[other].report.partner == name), None):
            return [Problem(Trouble.LISTENER_LOST, name, f"{silent} Its partner {partner} carries on.")]
        channels = tuple(last.report.channels) if last else ()
        unwatched = Problem(Trouble.UNWATCHED, name, f"Nobody may be watching the channels of {name}.", channels)
        return [Problem(Trouble.LISTENER_LOST, name, silent, channels), unwatched]
