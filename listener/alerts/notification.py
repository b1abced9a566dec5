"""An alert for a person to read, sent through Apprise: ntfy, Pushover, SMS, email and the rest."""

import re
import time
from datetime import datetime

import apprise

from listener.alerts.alert import Alert, DeliveryError, Sender, silence_logs
from listener.alerts.apprise_tracking import Round, track
from listener.alerts.recipients import Recipients
from listener.config.alert_settings import Route
from listener.runtime.clock import spoken_duration

_LATE_S = 30
_LONGEST = 500  # characters of a message, or of the words heard
_ALARMS = {
    "declared": "MAYDAY",
    "button": "EMERGENCY BUTTON",
    "repeated": "CALLING AGAIN",
    "unacknowledged": "NOT ANSWERED",
    "unconfirmed": "NOT CONFIRMED",
    "reminder": "STILL NOT ANSWERED",
    "unseen": "ALERT NOT SEEN",
    "fault": "FAULT",
}
_RELIEFS = ("acknowledged", "confirmed", "cleared", "recovered")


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
    return f"{late}{message}{heard} [{raised:%H:%M:%S %Z}, alert {alert.id[:8]}]"


def _inert(text: str) -> str:
    line = " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())
    return re.sub(r"(?<!\w)@|<(?=!)", "\\g<0> ", line[:_LONGEST])  # a chat would take @everyone as a call to all


class Notification(Sender):
    def __init__(self, route: Route, timeout_s: float) -> None:
        silence_logs("apprise", "urllib3", "requests_oauthlib", "oauthlib")
        # Apprise's own time limit is for the whole list of recipients, however long.
        asset = apprise.AppriseAsset(
            app_id="Watchdesk", app_desc="Watchdesk", async_mode=False, image_path_mask=False, service_timeout=0
        )
        asset.app_url = asset.image_url_mask = asset.image_url_logo = ""  # no message links to the internet
        if not (service := apprise.Apprise.instantiate(route.url, asset=asset)):
            raise ValueError("Apprise does not understand its url. Check it against that service's page in Apprise.")
        track(service)
        self._service, self._apprise = service, apprise.Apprise(asset=asset)
        self._apprise.add(service)

    def send(self, alert: Alert) -> None:
        self.send_to_rest(alert, Recipients())

    def send_to_rest(self, alert: Alert, recipients: Recipients) -> None:
        text, title, level = text_of(alert, time.time()), title_of(alert), _level_of(alert)
        failed: set[str] = set()
        error = None
        while True:  # some services stop at the first recipient that fails, so go round again without it
            with Round(self._service, recipients, failed) as this_round:
                # Told that it is plain text, Apprise escapes it for services that take HTML or Markdown.
                result = self._apprise.notify(text, title, level, body_format="text")
            if not result:
                error = error or _error_of(" ".join(entry.message for entry in result.logs()))
            failed = failed | this_round.failed
            if result or not this_round.failed or this_round.asked >= len(self._service):
                break
        if error:
            raise error


def _level_of(alert: Alert) -> str:
    kind = alert.type.partition(".")[2]
    is_relief = kind in _RELIEFS and not alert.fields.get("speaker_assumed")
    return "failure" if kind in _ALARMS else "success" if is_relief else "warning"


def _error_of(complaints: str) -> DeliveryError:
    if status := re.search(r"error=(\d{3})\b", complaints):
        return DeliveryError.of_status(int(status[1]))
    if "connection error" in complaints.lower():
        return DeliveryError("no connection, or the login was refused")
    return DeliveryError("the service did not take it", refused=True)
