"""An alert for a person to read, sent through Apprise: ntfy, Pushover, SMS, email and the rest."""

import re
import time
from datetime import datetime
from typing import Any

import apprise

from listener.alerts.alert import Alert, DeliveryError
from listener.alerts.apprise_tracking import Round, track
from listener.alerts.apprise_transport import watching
from listener.alerts.priorities import urls_for
from listener.alerts.recipients import Recipients
from listener.alerts.sender import Sender, silence_logs
from listener.config.alert_settings import Route
from listener.config.authorities import trusting
from listener.runtime.clock import spoken_duration

_LATE_S = 30
_LONGEST = 500  # characters of a message, or of the words heard
_ALARMS = {
    "declared": "MAYDAY",
    "button": "EMERGENCY BUTTON",
    "wrong_channel": "MAYDAY ON ANOTHER CHANNEL",
    "repeated": "CALLING AGAIN",
    "unacknowledged": "NOT ANSWERED",
    "unconfirmed": "NOT CONFIRMED",
    "reminder": "STILL NOT ANSWERED",
    "unseen": "ALERT NOT SEEN",
    "fault": "FAULT",
    "lost": "CHANNEL NOT HEARD",
}
_RELIEFS = ("acknowledged", "confirmed", "cleared", "recovered", "restored")


def title_of(alert: Alert) -> str:
    """It holds none of a user's text, because it becomes a header."""
    what = _ALARMS.get(alert.type.partition(".")[2]) or re.sub(r"[^a-z]+", " ", alert.type)
    if alert.move == "possible" and alert.fields.get("reason") == "plea":
        what = "A FIREFIGHTER MAY BE IN TROUBLE"
    return f"{'DRILL: ' * alert.is_drill}Watchdesk: {what}"


def text_of(alert: Alert, now: float) -> str:
    """One line. What matters most comes first, since a pager may cut it short."""
    fields, raised = alert.fields, datetime.fromisoformat(alert.fields["time"]).astimezone()
    age_s, message, words = now - raised.timestamp(), _inert(fields["message"]), _inert(fields.get("words") or "")
    late = f"(Delayed {spoken_duration(age_s)}.) " if age_s > _LATE_S else ""
    heard = f' Heard: "{words}"' if words and words not in message else ""
    when, link = fields.get("local_time") or f"{raised:%H:%M:%S %Z}", f" {fields['link']}" if "link" in fields else ""
    return f"{late}{message}{_place_of(alert)}{heard} [{when}, alert {alert.id[:8]}]{link}"


def _place_of(alert: Alert) -> str:
    if alert.move in (None, "wrong_channel") or alert.fields.get("incident") in (None, alert.fields["channel"]):
        return ""
    address, incident = alert.fields.get("address"), _inert(alert.fields["incident"])
    others = [name for name in alert.incidents[1:] if name not in alert.channels]
    also = f" It also concerns {_inert(', '.join(others))}." if others else ""
    return (f" At {_inert(address)}, incident {incident}." if address else f" Incident {incident}.") + also


def _inert(text: str) -> str:
    line = " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())
    return re.sub(r"(?<!\w)@|<(?=!)", "\\g<0> ", line[:_LONGEST])  # a chat would take @everyone as a call to all


class Notification(Sender):
    def __init__(self, route: Route, timeout_s: float) -> None:
        silence_logs("apprise", "urllib3", "requests_oauthlib", "oauthlib")
        # Apprise's own time limit is for the whole list of recipients, however long.
        self._asset = asset = apprise.AppriseAsset(
            app_id="Watchdesk", app_desc="Watchdesk", async_mode=False, image_path_mask=False, service_timeout=0
        )
        asset.app_url = asset.image_url_mask = asset.image_url_logo = ""  # no message links to the internet
        urls = urls_for(route.url)
        self.mistake = urls.mistake
        self._service = self._service_at(urls.routine)
        self._alarm_service = self._service if urls.alarm == urls.routine else self._service_at(urls.alarm)
        self._trust = trusting(route.authority) if route.authority and self._service.verify_certificate else None

    def send(self, alert: Alert, recipients: Recipients) -> None:
        """Those who refused the last alert come last, so that they delay nobody."""
        if self._go_round(alert, recipients, defers=len(self._service) > 1).has_deferred:
            self._go_round(alert, recipients, defers=False)

    def _service_at(self, url: str) -> Any:
        if not (service := apprise.Apprise.instantiate(url, asset=self._asset)):
            raise ValueError("Apprise does not understand its url. Check it against that service's page in Apprise.")
        track(service)
        return service

    def _go_round(self, alert: Alert, recipients: Recipients, defers: bool) -> Round:
        text, title, level = text_of(alert, time.time()), title_of(alert), _level_of(alert)
        notifier = apprise.Apprise(asset=self._asset)
        notifier.add(self._alarm_service if alert.must_sound else self._service)
        while True:  # some services stop at the first recipient that fails, so go round again without it
            this_round = Round(self._service, alert, recipients, defers)
            with this_round, watching(self._trust, this_round.note):
                # Told that it is plain text, Apprise escapes it for services that take HTML or Markdown.
                result = notifier.notify(text, title, level, body_format="text")
            if result:
                return this_round
            unexplained = _error_of(" ".join(entry.message for entry in result.logs()))
            for digest in this_round.failed:
                recipients.fail(digest, alert, this_round.error_of(digest) or unexplained)
            if not (recipients.errors or this_round.has_deferred):
                raise this_round.error_of(None) or unexplained
            if not this_round.failed or this_round.asked >= len(self._service):
                return this_round


def _level_of(alert: Alert) -> str:
    kind = alert.type.partition(".")[2]
    is_relief = kind in _RELIEFS and not alert.fields.get("speaker_assumed")
    return "failure" if kind in _ALARMS or alert.must_sound else "success" if is_relief else "warning"


def _error_of(complaints: str) -> DeliveryError:
    """Where no server's reply explains it."""
    if "connection error" in complaints.lower():
        return DeliveryError("no connection")
    return DeliveryError("the service did not take it", lasting=True)
