"""`watchdesk fit-score`: make the weights that combine the ears again."""

from pathlib import Path
from typing import Annotated

import typer

from api.cli.options import configuration_from, prepare, training_extra
from api.cli.train import recordings_in
from models import WatchdeskError


def register(app: typer.Typer) -> None:
    app.command("fit-score")(fit_score)


def fit_score(
    voices: Annotated[Path, typer.Option(help="Kokoro's voice files.")],
    speech: Annotated[Path, typer.Option(help="Recordings of people who do not say Mayday.")],
    routine: Annotated[list[Path], typer.Option(help="Real radio traffic with no Mayday. Repeatable.")],
    output: Annotated[Path, typer.Option(help="Where to write the weights.")] = Path("call_score.json"),
    work: Annotated[Path, typer.Option(help="Keeps the synthetic speech for a later run.")] = Path("training"),
    utterances: Annotated[int, typer.Option(min=10, help="How many to synthesise.")] = 140,
    seed: Annotated[int, typer.Option(min=0)] = 1,
) -> None:
    """Fit the score of a call, on fresh synthetic calls against real routine traffic. Run it after `train`."""
    import json

    from api.cli.terminal import say
    from listener.audio.decoding import read_all, read_blocks
    from listener.evaluation.score_fit import Moment, fit, moments

    with training_extra():
        from models.training.trial_calls import trial_calls
    setup = prepare(configuration_from(None))
    if setup.careful is None:
        raise WatchdeskError(f"Fitting needs both stages. {setup.careful_note}")
    found: dict[bool, list[Moment]] = {True: [], False: []}
    readers = [read_all(path) for path in recordings_in(speech)[:40]]
    for is_a_call, samples in trial_calls(utterances, seed, voices, work / "speech", readers):
        own = list(moments([samples], setup))
        found[is_a_call] += sorted(own, key=lambda moment: -sum(moment.evidence[0].first))[:1]
    real = [each for folder in routine for path in recordings_in(folder) for each in moments(read_blocks(path), setup)]
    if not (found[True] and real):
        raise WatchdeskError("Nothing but calls stirred the spotter. Give more routine traffic.")
    say(f"Fitting on {len(found[True])} calls, {len(found[False])} sound-alikes and {len(real)} real moments")
    output.write_text(json.dumps(fit(found[True], real, found[False]), indent=1) + "\n")
    say(f"Wrote {output}. To use it, put it in place of models/call_score.json.")
