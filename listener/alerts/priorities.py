"""The priority of each of Apprise's services: the top one for an alarm, and an ordinary one for the rest.

Apprise goes by a word's first letters, for each service in its own way, and takes `max` for Pushover's "moderate".
So only the whole words here are believed.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from urllib.parse import urlencode

from apprise import Apprise
from apprise.plugins import N_MGR, url_to_dict

from listener.config.validation import printable


@dataclass(frozen=True)
class Scale:
    top: str
    ordinary: str
    also_loud: str = ""
    """The other words that a URL may ask an alarm to have, in lower case."""
    option: str = "priority"
    alias: str | None = None
    """Another option that sets the same."""
    with_alarm: Mapping[str, str] = field(default_factory=dict)
    """Unless the URL has its own."""

    def is_loud(self, word: str) -> bool:
        return word.lower() in (self.top.lower(), *self.also_loud.split())


_FIVE_STEPS = Scale("emergency", "normal", "high 1 2")
_DESKTOP = Scale("high", "normal", "emergency 2", "urgency", "priority")
_IPHONE = Scale("critical", "active", "timesensitive", "level")
_NOT_SILENT = Scale("no", "no", "false off 0", "silent")
_TICKET = Scale("P1", "P3", "p2 1 2")  # Apprise sends `emergency` as P5, which is their lowest

SCALES = {
    "AMQP": Scale("255", "0", " ".join(map(str, range(1, 255)))),
    "Anypush": Scale("high", "normal"),
    "Bark": _IPHONE,
    "DBus": _DESKTOP,
    "Dapnet": Scale("emergency", "normal", "1"),
    "Exotel": Scale("high", "normal"),
    "FCM": Scale("max", "normal", "high"),
    "FireHydrant": Scale("high", "medium"),
    "GLib": _DESKTOP,
    "Gnome": _DESKTOP,
    "Gorush": Scale("high", "normal"),
    "Gotify": Scale("emergency", "normal", "high 8 9 10"),
    "Growl": _FIVE_STEPS,
    "ILert": Scale("high", "low"),
    "Jira": _TICKET,
    "Join": _FIVE_STEPS,
    "Lametric": Scale("critical", "info"),
    "Lauther": _FIVE_STEPS,
    "Max": _NOT_SILENT,
    "NextcloudTalk": _NOT_SILENT,
    "NotifyApp": Scale("yes", "no", "true on 1", "urgent"),
    "Ntfy": Scale("max", "default", "emergency high 4 5"),
    "OpsiMate": Scale("critical", "warning", option="severity"),
    "Opsgenie": _TICKET,
    "Opush": _IPHONE,
    "PagerDuty": Scale("critical", "warning", "error", "severity"),
    "PagerTree": Scale("critical", "medium", "high", "urgency"),
    "Pinglet": Scale("urgent", "normal"),
    "Prowl": _FIVE_STEPS,
    "PushSafer": _FIVE_STEPS,
    "PushWard": Scale("critical", "active", "time-sensitive", "level"),
    # Pushover repeats an emergency by itself. Left to Apprise, it would do so for an hour after the answer.
    "Pushover": Scale("emergency", "normal", "high 1 2", with_alarm={"interval": "30", "expire": "60"}),
    "SMSEagle": Scale("1", "0", "high"),
    "Signalgrid": Scale("yes", "no", "true on 1", "critical"),
    "SimplePush": Scale("5", "3", "4"),
    "Squadcast": _TICKET,
    "Telegram": _NOT_SILENT,
    "Trigv": Scale("time_sensitive", "standard", option="urgency"),
    "Vikunja": Scale("now", "medium", "urgent high"),
    "WirePusher": Scale("emergency", "normal"),
    "YouLMK": Scale("critical", "normal", "high"),
}
"""By the name of Apprise's class."""

_NO_SOUND = {
    "sound": ("none", "silent", "silence", "silence.caf", "0"),
    "volume": ("0", "0.0"),
    "critical_volume": ("0", "0.0"),
}


@dataclass(frozen=True)
class Urls:
    alarm: str
    routine: str
    mistake: str | None = None
    """What was overruled, with the right word."""


def urls_for(url: str) -> Urls:
    """A URL that has no priority, or that Apprise does not understand, stays as it is."""
    scheme, parts = url.partition("://")[0].lower(), url_to_dict(url)  # type: ignore[no-untyped-call]
    service = N_MGR[scheme] if parts and scheme in N_MGR else None
    if not (service and (scale := SCALES.get(service.__name__.removeprefix("Notify")))):
        return Urls(url, url)
    given = {key: word.strip() for key, word in parts["qsd"].items() if word.strip()}
    options = [option for option in (scale.option, scale.alias) if option]
    level, mistakes = scale.top, []
    for option in (option for option in options if option in given):
        if scale.is_loud(given[option]):
            level = given[option]
        else:
            asked = f"{option}={printable(given[option])}"
            mistakes.append(
                f"For {service.service_name}, {asked} is unknown, or too quiet for a Mayday. "
                f"Write {option}={scale.top}, or leave it out."
            )
    muted = [option for option, words in _NO_SOUND.items() if given.get(option, "").lower() in words]
    mistakes += [f"With {option}={given[option]}, a Mayday would make no sound. Leave it out." for option in muted]
    extras = {option: word for option, word in scale.with_alarm.items() if option not in given}
    alarm = _with(url, dict.fromkeys(options, level) | dict.fromkeys(muted, "") | extras)
    if scale.with_alarm and not Apprise.instantiate(alarm):  # the URL's own are out of range, which only an alarm shows
        alarm = _with(alarm, scale.with_alarm)
    return Urls(alarm, _with(url, dict.fromkeys(options, scale.ordinary)), " ".join(mistakes) or None)


def _with(url: str, options: Mapping[str, str]) -> str:
    """Of an option that is given twice, Apprise takes the last."""
    return f"{url}{'&' if '?' in url else '?'}{urlencode(options)}"
