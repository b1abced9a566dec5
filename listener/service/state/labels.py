"""What every event says of where and when it happened."""

from collections.abc import Callable
from datetime import UTC, datetime

from listener.alerts.alert import is_alarm
from listener.config.time_zone import zone_of
from listener.incident.events import Event
from listener.runtime.context import Context
from listener.service.state.maydays import Maydays


class Labels:
    """The journal asks as it logs each event, so nothing here waits."""

    def __init__(self, context: Context, maydays: Maydays, talkgroup_of: Callable[[str], int | None]) -> None:
        self._context, self._maydays, self._talkgroup_of = context, maydays, talkgroup_of

    def __call__(self, event: Event) -> dict[str, object]:
        context = self._context
        if not event.channel:
            return {}
        labels: dict[str, object] = {"talkgroup": self._talkgroup_of(event.channel)}
        if (start := event.details.get("start")) is not None and "by" not in event.details:
            labels["spoken_at"] = context.clock.stamp(start)
        if event.mayday is not None and (record := self._maydays.at_hand(event.mayday)):
            view = record.mayday
            labels |= {"incident": view.incident, "address": view.address, "incidents": view.incidents}
        else:
            name = context.directory.plan_of(event.channel).name
            labels |= {"incident": name, "address": context.directory.address_of(name)}
        if event.mayday is not None and is_alarm(event.type):
            local = datetime.fromtimestamp(context.clock.wall(), UTC).astimezone(
                zone_of(context.configuration.time_zone)
            )
            base = context.configuration.alerts.link or context.console_url
            labels |= {"local_time": f"{local:%H:%M:%S %Z}", "link": base and f"{base}/ic?mayday={event.mayday}"}
        return {key: value for key, value in labels.items() if value}
