"""Things worth the dispatcher's glance. A few sound once, and none is an alarm."""

from listener.incident.events import DISPATCHER, EVERYONE, Event
from listener.incident.follow_up.events import event, evidence
from listener.incident.follow_up.listening import Heard
from listener.incident.observations import Sound
from listener.incident.profile import Notice, Profile

_SAME_NOTICE_S = 30.0  # a read-back, or a patched channel's copy, is no news
_ECHO_S = 120.0  # for this long, those who pass it on are not taken to raise a new matter
_SOUNDS = {"warble": "A warble tone.", "alert_tone": "An alert tone.", "pass_alarm": "A PASS alarm is sounding."}


def notices(heard: Heard, profile: Profile, in_mayday: bool, last_given: dict[str, float], now: float) -> list[Event]:
    """A Mayday's caller raises none: their words go on the worksheet."""
    is_of_mayday = heard.has_the_word or (in_mayday and heard.speaker in ("command", "dispatch"))
    events = []
    for key, notice in profile.notices.items() if heard.speaker != "caller" else ():
        span = heard.find(f"notices.{key}")
        if not span or (notice.without_mayday and is_of_mayday):
            continue
        is_same_matter = key in last_given and _is_same_matter(heard, notice, now - last_given[key])
        if _is_news(key, last_given, now):
            source, sounds = heard.source(), [] if is_same_matter else list(notice.sounds)
            details = {"phrase": heard.quote(span), "sounds": sounds, **evidence(source)}
            to = EVERYONE if "ic" in sounds else DISPATCHER
            events.append(
                event(f"notice.{key}", now, source.channel, f"{notice.text}: “{source.words}”", to, **details)
            )
    return events


def _is_same_matter(heard: Heard, notice: Notice, since_s: float) -> bool:
    """An echo of what we never heard is the first that we know of it, so only one that follows a notice counts."""
    is_echo = heard.speaker == "dispatch" or heard.find("cues.echo") is not None
    return since_s < notice.quiet_s or (is_echo and since_s < _ECHO_S)


def sound_event(sound: Sound, in_mayday: bool, last_given: dict[str, float], now: float) -> Event:
    """A PASS alarm with no Mayday open may be someone who cannot call, so the dispatcher is told."""
    is_told = sound.kind == "pass_alarm" and not in_mayday and _is_news("sound.pass_alarm", last_given, now)
    times = {"start": round(sound.start, 2), "end": round(sound.end, 2)}
    return event(f"sound.{sound.kind}", now, sound.channel, _SOUNDS[sound.kind], DISPATCHER if is_told else (), **times)


def _is_news(key: str, last_given: dict[str, float], now: float) -> bool:
    if key in last_given and now - last_given[key] < _SAME_NOTICE_S:
        return False
    last_given[key] = now
    return True
