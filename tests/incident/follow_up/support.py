"""What the procedure's radio logs share."""

from tests.incident.support import new_desk, replay

CALL = (0.0, 3.5, "Mayday, Mayday, Mayday. Firefighter Smith, Engine 41.")
ANSWER = (4.5, 6.0, "Engine 41, Command copies your Mayday. Go ahead.")


def spaced(*texts, start=7.0):
    """Transmissions of 3 s, one every 4 s."""
    return [(start + 4 * index, start + 4 * index + 3, text) for index, text in enumerate(texts)]


def after_the_answer(*texts, procedure="who-what-where-air", until=None):
    """The desk and its events, once Smith has called, Command has answered, and `texts` are said."""
    desk = new_desk(procedure)
    return desk, replay(CALL, ANSWER, *spaced(*texts), until=until or 8.0 + 4 * len(texts), desk=desk)


def steps(events, kind="checklist.ticked"):
    return [event.details["step"] for event in events if event.type == kind]


def item(desk, key, mayday=1):
    return next(step for step in desk.checklist(mayday).steps if step.key == key)
