"""Short radio logs in the words that people use when they forget the book. Model-written and model-labelled."""

from audio_fixtures.generator.script import Line, Person, Script, member


def _call(person: Person, text: str) -> Line:
    return Line("caller", text, 0.8, "call", person)


def _answer(text: str) -> Line:
    return Line("command", text, 1.2, "answer")


def spoken_logs() -> list[Script]:
    logs = {
        ("surname_only", "clear"): (
            _call(member("Tanaka", "L4"), "Mayday, Mayday, it's Tanaka, the porch roof's on me!"),
            _answer("Got your Mayday, Tanaka. Help's coming."),
        ),
        ("named_by_command", "mask"): (
            _call(member("Goldberg", "L19"), "Mayday, Mayday, Mayday, I can't find the stairs!"),
            _answer("Captain Goldberg, Ladder 19, I have your Mayday."),
        ),
        ("word_comes_last", "analog"): (
            _call(member("Mensah", "T12"), "Mensah here, my mask is cracked, Mayday, Mayday!"),
            Line("crew", "Chief, did you catch that?"),
        ),
        ("word_once", "digital"): (
            _call(member("Fischer", "E118"), "Captain Fischer, I'm through the floor, I have a Mayday!"),
            _answer("Fischer, Command copies, through the floor."),
        ),
        ("crew_answers", "digital"): (
            _call(member("Desai", "R2"), "Mayday, Mayday! Desai, Rescue 2, we're cut off!"),
            Line("crew", "Hang on, Lieutenant, we're right below you."),
        ),
        ("say_again", "severe"): (
            _call(member("Bryant", "L19"), "Mayday, Mayday, Mayday, Bryant, bottle's empty!"),
            Line("command", "Last unit, you broke up, say again?"),
        ),
        ("caller_asks", "analog"): (
            _call(member("Castellano", "E9"), "Mayday, Mayday. Castellano off Engine 9, back bedroom."),
            Line("caller", "Is anybody getting this?", 2.0),
        ),
        ("question_is_no_ending", "clear"): (
            _call(member("Lindqvist", "R2"), "Rescue 2, Lindqvist, Mayday, Mayday!"),
            _answer("Go with your Mayday, Rescue 2."),
            Line("dispatch", "Command, is the Mayday over?"),
        ),
        ("plain_ending", "analog"): (
            _call(member("McAllister", "L4"), "Mayday, Mayday, McAllister, I'm hung up!"),
            _answer("Command hears you, McAllister."),
            Line("command", "He's out. Command is cancelling the Mayday.", 2.0, "ending"),
        ),
        ("words_crews_repeat", "digital"): (
            Line("crew", "Medic, medic, front lawn.", 0.8),
            Line("crew", "Ready, ready, send the water."),
            Line("dispatch", "That's Monday, Monday at nine."),
        ),
    }
    return [
        Script(f"free-wording/{kind}", kind, radio, lines, group="free wording")
        for (kind, radio), lines in logs.items()
    ]
