"""Things worth the dispatcher's glance. None of them is an alarm."""

from listener.incident.events import DISPATCHER, Event
from listener.incident.follow_up.events import event, evidence
from listener.incident.follow_up.listening import Heard
from listener.incident.observations import Sound
from listener.incident.profile import Profile

_SAME_NOTICE_S = 30.0  # a read-back, or a patched channel's copy, is no news
_SOUNDS = {"warble": "A warble tone.", "alert_tone": "An alert tone.", "pass_alarm": "A PASS alarm is sounding."}


def notices(heard: Heard, profile: Profile, in_mayday: bool, last_given: dict[str, float], now: float) -> list[Event]:
    """A Mayday's caller raises none: their words go on the worksheet."""
    is_of_mayday = heard.has_the_word or (in_mayday and heard.speaker in ("command", "dispatch"))
    events = []
    for key, notice in profile.notices.items() if heard.speaker != "caller" else ():
        span = heard.find(f"notices.{key}")
        if span and not (notice.without_mayday and is_of_mayday) and _is_news(key, last_given, now):
            source = heard.source()
            details = {"phrase": heard.quote(span), **evidence(source)}
            message = f"{notice.text}: “{source.words}”"
            events.append(event(f"notice.{key}", now, source.channel, message, DISPATCHER, **details))
    return events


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
