"""`watchdesk procedures`: list the built-in profiles, show one, and check a department's own."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from listener.incident.profile import Profile, Step

Procedure = Annotated[str, typer.Argument(metavar="NAME|FILE", help="A built-in profile's name, or a TOML file.")]

procedures = typer.Typer(help="List, show and check Mayday procedure profiles.", no_args_is_help=True)


def register(app: typer.Typer) -> None:
    app.add_typer(procedures, name="procedures")


@procedures.command("list")
def list_profiles() -> None:
    """List the built-in profiles."""
    from listener.config.procedures import DEFAULT_PROCEDURE, load_procedure, procedure_names

    for name in procedure_names():
        _say([f"{name:20}{load_procedure(name).description}{' (default)' * (name == DEFAULT_PROCEDURE)}"])


@procedures.command()
def show(
    procedure: Procedure,
    as_json: Annotated[bool, typer.Option("--json", help="Every setting and pattern, inherited ones too.")] = False,
) -> None:
    """Show what a profile does, with all that it inherits."""
    import json

    from listener.config.procedures import load_procedure

    profile = load_procedure(procedure)
    if as_json:
        typer.echo(json.dumps(profile.model_dump(), indent=2))
    else:
        _say(_summary(profile))


@procedures.command()
def check(
    procedure: Procedure,
    say: Annotated[list[str] | None, typer.Option(help="A sentence to try the patterns on. May be repeated.")] = None,
) -> None:
    """Check a profile for mistakes, and try its patterns on a sentence."""
    from listener.config.procedures import load_procedure

    profile = load_procedure(procedure)
    steps = len(list(profile.listed_steps()))
    counts = f"{len(profile.worksheet.fields)} worksheet fields, {steps} steps, {len(profile.notices)} notices"
    _say([f"{profile.name} is valid: {counts}.", *_warnings(profile)])
    for sentence in say or ():
        _say([f"“{sentence}”", *(list(_matches(profile, sentence)) or ["  matches nothing"])])


def _say(lines: Iterable[str]) -> None:
    from listener.config.validation import printable

    for line in lines:
        typer.echo(printable(line, 2000))


def _warnings(profile: "Profile") -> Iterator[str]:
    from listener.language.routine_talk import is_routine_talk

    for phrase in profile.words.drill:
        if is_routine_talk(phrase, profile.words):
            yield (
                f"Warning: words.drill has “{phrase}”, which routine talk holds too. Ordinary traffic could raise a "
                "drill, and a real call for help could be taken for one. Choose words that nobody says otherwise, "
                "such as “practice emergency”."
            )


def _matches(profile: "Profile", sentence: str) -> Iterator[str]:
    from listener.incident.follow_up.listening import Ear, Heard
    from listener.incident.observations import Speech

    ear, speech = Ear(profile), Speech("", 0, 0, sentence)
    unlisted = {f"steps.{key}" for key in profile.steps} - {f"steps.{key}" for _, key, _ in profile.listed_steps()}
    unlisted |= {f"fields.{key}" for key in profile.fields if key not in profile.worksheet.fields}
    for place, cue in ear.cues.items():
        heard = Heard(ear, speech, cue.by[0] if cue.by else "unknown", profile.words)
        if place not in unlisted and (span := heard.find(place)):
            yield f"  {place}: “{heard.quote(span)}”" + f", if said by {' or '.join(cue.by)}" * bool(cue.by)


def _summary(profile: "Profile") -> Iterator[str]:
    words, clock = profile.words, profile.clock
    yield f"{profile.name}: {profile.description}".rstrip(": ")
    yield ""
    facts = {
        "Call": f"{' or '.join(words.triggers)}, {words.repeats} or more in a row",
        "Drill word": " or ".join(words.drill) or "none",
        "Command": ", ".join(words.command),
        "Dispatch": ", ".join(words.dispatch),
        "Answer": f"within {profile.timers.answer_s:g} s, then a reminder every {profile.timers.reminder_s:g} s",
        "Marks": f"every {clock.mark_min:g} minutes" if clock.mark_min else "none",
        "PAR due": f"every {clock.par_min:g} minutes" if clock.par_min else "only when ordered",
        "On air": f"overdue after {clock.air_min:g} minutes",
        "Ending": "after a full PAR" if profile.ending.needs_par else "when Command says so",
        "Notices": ", ".join(profile.notices) or "none",
    }
    yield from (f"{label:12}{fact}" for label, fact in facts.items())
    sections = {
        "Worksheet": [f"{key:16} {profile.fields[key].ask}" for key in profile.worksheet.fields],
        "Incident commander": [_step(key, profile.steps[key]) for key in profile.checklists.ic],
        "Dispatcher": [_step(key, profile.steps[key]) for key in profile.checklists.dispatcher],
        "Survival prompts": list(profile.checklists.survival),
    }
    for title, lines in sections.items():
        yield from ("", title, *(f"  {line}" for line in lines)) if lines else ()


def _step(key: str, step: "Step") -> str:
    terms = [f"after: {step.after}"] * (step.after != "declared") + ([f"due in {step.due_s:g} s"] if step.due_s else [])
    return f"{key:16} {step.text}" + f" ({'; '.join(terms)})" * bool(terms)
