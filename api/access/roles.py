"""What each role may do. Routes are named by their functions; one that is not listed gets the safe rule."""

from dataclasses import dataclass, field
from enum import StrEnum


class Role(StrEnum):
    ADMINISTRATOR = "administrator"
    DISPATCHER = "dispatcher"
    COMMANDER = "commander"
    VIEWER = "viewer"
    UPLOADER = "uploader"


_ADMINISTRATION = {"delete_mayday"}
_OWN_SCREEN = {"get_session", "log_out", "screen_is_awake", "screen_is_closing"}
# The routes in these two sets confine themselves to the caller's channels.
_COMMAND = {
    *("declare", "acknowledge", "clear", "false_alarm", "reopen", "identify", "mark_seen"),
    *("confirm", "deny", "join", "set_command", "act_in_site", "identify_in_site"),
    *("correct_field", "tick_step", "start_clock", "mark_under_control", "stop_clock"),
    *("start_roll_call", "answer_roll_call", "complete_roll_call", "start_air", "stop_air"),
}
_CONFINED_READING = {
    *("list_events", "stream_events", "list_maydays", "get_mayday", "mayday_audio", "channel_audio"),
    *("get_worksheet", "get_checklist", "get_report", "list_incidents", "get_timers"),
    *("health", "channels", "get_roster", "list_deliveries", "get_site", "list_traffic"),
}


@dataclass(frozen=True)
class Caller:
    name: str
    """Logged with whatever they do."""
    role: Role
    incident: str | None = None
    """The only one that they may see."""
    channels: tuple[str, ...] = ()
    """That incident's, with Command's first."""
    digest: str = field(default="", repr=False)
    """Of their token."""
    cookie: str | None = field(default=None, repr=False)

    def sees(self, *channels: str) -> bool:
        """Any of these. With none, the matter concerns the whole service, and so everyone."""
        named = [channel for channel in channels if channel]
        return self.incident is None or not named or any(channel in self.channels for channel in named)

    def may(self, route: str, reads: bool) -> bool:
        if self.role is Role.UPLOADER:
            return False
        if self.role is Role.ADMINISTRATOR or route in _OWN_SCREEN:
            return True
        if reads:
            return self.incident is None or route in _CONFINED_READING
        if self.role is Role.DISPATCHER:
            return route not in _ADMINISTRATION
        return self.role is Role.COMMANDER and route in _COMMAND

    @property
    def may_upload(self) -> bool:
        return self.role in (Role.ADMINISTRATOR, Role.UPLOADER)
