"""The recordings that are written out line by line: short examples, and one for each procedure."""

from audio_fixtures.generator.script import Line, Script, Signal, member


def _call(last_name: str, unit: str, text: str, gap_s: float = 1.2) -> Line:
    return Line("caller", text, gap_s, "call", member(last_name, unit))


def _answer(text: str, gap_s: float = 1.6) -> Line:
    return Line("command", text, gap_s, "answer")


def _ending(text: str) -> Line:
    return Line("command", text, 2.0, "ending")


def _button(last_name: str, unit: str) -> Signal:
    return Signal("emergency_button", radio_id=member(last_name, unit).radio_id)


def examples() -> list[Script]:
    stories = {
        "missed": (_call("Sullivan", "E26", "Mayday, Mayday, Mayday! Firefighter Sullivan, Engine 26."),),
        "answered": (
            _call("Turner", "R2", "Mayday, Mayday, Mayday! Firefighter Turner, Rescue 2."),
            _answer("Firefighter Turner, Command has your Mayday. Go ahead."),
        ),
        "demo": (
            _call("Harris", "T12", "Mayday, Mayday, Mayday! Firefighter Harris, Truck 12."),
            _answer("Truck 12, Command has your Mayday. Go ahead."),
            Line("caller", "I'm trapped on the second floor, side Bravo, with half a tank."),
            Line("command", "Command copies, Harris, trapped on the second floor, side Bravo. Sending in the RIC."),
            Line("crew", "Command from Rescue 2, we have Harris outside.", 2.0),
            _ending("All companies from Command, the Mayday is now over."),
            _call("Whitaker", "E26", "Mayday, Mayday, Mayday! Captain Whitaker, Engine 26, lost in the basement.", 3.0),
            Line("crew", "Ladder 4 needs another saw on the roof.", 2.0),
        ),
        "move": (
            Line("command", "Battalion 1 is on scene, establishing Elm Street Command."),
            Line("command", "Command to all units, switch fireground operations to channel 5.", 2.0),
        ),
        "drill": (
            _call(
                "Peterson",
                "E62",
                "Practice emergency, practice emergency, practice emergency! Firefighter Peterson, Engine 62.",
            ),
            _answer("Firefighter Peterson, Command has your practice emergency. Go ahead."),
            Line("caller", "I'm lost on the first floor, with half a tank."),
            _ending("All companies from Command, the practice emergency is now over."),
        ),
    }
    return [Script(name, name, "clear", parts) for name, parts in stories.items()]


def procedures() -> list[Script]:
    stories: dict[str, tuple[Line | Signal, ...]] = {
        "who-what-where-air": (
            _call("Bryant", "L19", "Mayday, Mayday, Mayday! Firefighter Bryant on Ladder 19."),
            _button("Bryant", "L19"),
            Signal("warble"),
            _answer("All companies, radio silence. Firefighter Bryant, go ahead with your Mayday.", 1.0),
            Line(
                "caller",
                "Firefighter Bryant. I'm trapped under a ceiling, second floor, side Charlie. I have 1500 PSI.",
            ),
            Line("command", "Command copies, Bryant, trapped, second floor, side Charlie. Activate your PASS alarm."),
            Line("command", "Rescue 2, deploy as the RIC to the second floor."),
            Line("command", "All companies, hold your positions and stand by for a PAR."),
            Line("command", "Dispatch from Command, give me a second alarm. Move all other traffic to tac 3."),
            Line("crew", "Command from Rescue 2, Bryant is out of the building.", 2.0),
            _ending("Command to all companies, all clear on the Mayday."),
        ),
        "who-what-where": (
            _call(
                "Harrison",
                "L4",
                "Mayday, Mayday, Mayday! Lieutenant Harrison, Ladder 4. I fell through the floor, I'm in the basement.",
            ),
            _answer(
                "Command has your Mayday, Lieutenant Harrison. You fell through the floor, and you are in the basement."
            ),
            Line("command", "Dispatch from Command, give me the alert tone."),
            Signal("alert_tone"),
            Line("command", "All units, we have a Mayday in progress. Deploy the RIC to the basement."),
            Line("dispatch", "Command from Dispatch, a RIC task force is on the way. Other units, switch to tac 5."),
            Line("command", "Dispatch, send me two more ambulances. All units, give me a PAR."),
            Line("crew", "Engine 26 has PAR."),
            Line("command", "The PAR is complete, all members are accounted for."),
            _ending("This is Command, the Mayday is cleared."),
        ),
        "lunar": (
            _call(
                "Turner",
                "R2",
                "Mayday, Mayday, Mayday! Third floor, side Delta. Rescue 2, Firefighter Turner. "
                "Assigned to search. I need a ladder and air.",
            ),
            _button("Turner", "R2"),
            _answer("Firefighter Turner, Command has your Mayday, third floor, side Delta. Turn on your PASS alarm."),
            Line("command", "All units, stop all radio traffic. Send in the FAST team to the third floor."),
            Line(
                "command",
                "Dispatch from Command, we have a firefighter trapped. "
                "I need another alarm, an ALS unit, and another tactical channel.",
            ),
            Line("command", "All units, stand by for a PAR."),
            Line("crew", "Command from Truck 12, Turner is on the ground and safe.", 2.0),
            _ending("Dispatch from Command, the Mayday is over."),
            Line("dispatch", "Dispatch to all units, Command has ended the Mayday."),
        ),
        "rescue-sector": (
            _call(
                "Brooks",
                "E62",
                "Mayday, Mayday! Captain Brooks, Engine 62. "
                "I'm lost on the first floor, side Alpha, with a quarter tank of air.",
            ),
            _answer("Captain Brooks, Command has your Mayday. Lost on the first floor, side Alpha."),
            Signal("alert_tone"),
            Line("dispatch", "Dispatch to all units, there is a Mayday on this incident."),
            Line(
                "command",
                "This is now a rescue operation. Dispatch, send the next alarm, with an ambulance. "
                "Set up level 2 staging.",
            ),
            Line("command", "Send in the on deck crew. Ladder 4, you are rescue sector."),
            Line("command", "All crews, hold your positions and give me a PAR. Move fire attack to channel 6."),
            Line("crew", "Command from rescue sector, Captain Brooks is outside.", 2.0),
            _ending("Command to all units, the Mayday is terminated."),
        ),
        "can": (
            _call("Patterson", "E9", "Mayday, Mayday, Mayday!"),
            _answer("Unit calling the Mayday, go ahead for Command."),
            Line(
                "caller",
                "Firefighter Patterson, Engine 9. I'm tangled in wires in the attic, with heavy smoke. "
                "I'm trying to cut myself free. I need wire cutters and air.",
            ),
            Line("command", "Command copies, Patterson, tangled in the attic. Activate your PASS alarm."),
            Line("command", "All units, clear the channel. Deploy the RIT to the attic."),
            Line(
                "command",
                "Dispatch from Command, we have a Mayday. Send a second alarm, and give me a dedicated dispatcher.",
            ),
            Line("command", "All other units, switch to tac 2 for a PAR."),
            Line("crew", "Command from Truck 12, Patterson is free and outside.", 2.0),
            _ending("Dispatch from Command, the Mayday is cleared."),
            Line("dispatch", "Dispatch to all units, the Mayday has ended."),
        ),
    }
    return [Script(f"procedures/{name}", "procedure", "clear", parts) for name, parts in stories.items()]
