"""What each role may do. Routes are named by their functions; one that is not listed gets the safe rule."""

from enum import StrEnum


class Role(StrEnum):
    ADMINISTRATOR = "administrator"
    DISPATCHER = "dispatcher"
    COMMANDER = "commander"
    VIEWER = "viewer"
    UPLOADER = "uploader"
    CAD = "cad"


_ADMINISTRATION = {"delete_mayday", "release_hold"}
_CAD = {
    *("open_incident", "close_incident", "upload_roster", "emergency_button", "radio_keyed", "get_session"),
    *("list_events", "stream_events", "list_incidents", "list_maydays", "get_mayday"),
    *("get_roster", "channels", "health"),
}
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
    *("list_records", "get_record_contents", "export_record"),
}


def allows(role: Role, route: str, *, reads: bool, is_limited: bool) -> bool:
    if role is Role.UPLOADER:
        return False
    if role is Role.CAD:
        return route in _CAD
    if role is Role.ADMINISTRATOR or route in _OWN_SCREEN:
        return True
    if reads:
        return not is_limited or route in _CONFINED_READING
    if role is Role.DISPATCHER:
        return route not in _ADMINISTRATION
    return role is Role.COMMANDER and route in _COMMAND
