"""`python -m models.training.spotter`: make the spotter's weights, and those that combine the ears, again."""

from pathlib import Path
from typing import Annotated

import typer

from api import cli
from api.cli.options import configuration_from, model_store, prepare
from models import Samples, WatchdeskError
from models.training.extra import training_extra

SecondOnly = Annotated[bool, typer.Option("--second-stage-only", help="Keep the first stage as it is.")]

app = typer.Typer(help="Train the spotter, which hears the word.", no_args_is_help=True, add_completion=False)


@app.command()
def train(
    voices: Annotated[Path, typer.Option(help="Kokoro's voice files.")],
    speech: Annotated[
        list[Path],
        typer.Option(help="People who do not say Mayday. Repeatable. The first lends its sounds to the word."),
    ],
    noise: Annotated[Path, typer.Option(help="Recordings of noise.")],
    output: Annotated[Path, typer.Option(help="Where to write the weights.")] = Path("spotter.npz"),
    work: Annotated[Path, typer.Option(help="Keeps work for a later run: about 2 GB a round.")] = Path("training"),
    utterances: Annotated[int, typer.Option(min=2, help="How many to synthesise.")] = 1000,
    rounds: Annotated[int, typer.Option(min=1, help="Passes through other deliveries and radios.")] = 2,
    epochs: Annotated[int, typer.Option(min=1)] = 7,
    seed: Annotated[int, typer.Option(min=0)] = 1,
    careful_windows: Annotated[int, typer.Option(min=0, help="For the second stage. 0 leaves it out.")] = 6000,
    second_only: SecondOnly = False,
) -> None:
    """Train both stages of the spotter on synthetic calls, and on your folders of speech and noise."""
    import os

    from api.cli.terminal import say
    from models.catalog import CAREFUL_MODEL
    from models.spotter import WEIGHTS, Spotter
    from models.whisper_model import WhisperModel
    from models.whisper_recognizer import WhisperRecognizer

    with training_extra():
        from models.training.spotter import real_sounds, run
    if not any(voices.glob("??_*.bin")):
        raise WatchdeskError(f"{voices} holds no Kokoro voices. Give the voices folder of the npm package kokoro-js.")
    readers, noises = [clip for folder in speech for clip in _recordings(folder)], _recordings(noise)
    encoder = WhisperModel(model_store().require("whisper-tiny"), os.cpu_count() or 1)
    recipe = run.Recipe(voices, work, utterances, rounds, epochs, seed, careful_windows)
    shards = run.encode(recipe, readers, noises, encoder, say)
    if not second_only:
        run.train_first_stage(recipe, shards, output, say)
        say(f"Wrote {output}. To use it, put it in place of models/spotter.npz.")
    if careful_windows:
        second = output.with_stem(f"{output.stem}_careful")
        small = WhisperModel(model_store().require(CAREFUL_MODEL), os.cpu_count() or 1)
        first = Spotter(encoder, WEIGHTS if second_only else output)
        joined = real_sounds.joined_words(_recordings(speech[0]), WhisperRecognizer(encoder, "whisper-tiny"), seed)
        real_voices = run.encode_joined(recipe, joined, readers, noises, small)
        run.train_second_stage(recipe, shards, real_voices, first, small, second, say)
        say(f"Wrote {second}. To use it, put it in place of models/spotter_careful.npz.")


@app.command()
def fit_score(
    voices: Annotated[Path, typer.Option(help="Kokoro's voice files.")],
    speech: Annotated[Path, typer.Option(help="Recordings of people who do not say Mayday.")],
    routine: Annotated[list[Path], typer.Option(help="Real radio traffic with no Mayday. Repeatable.")],
    output: Annotated[Path, typer.Option(help="Where to write the weights.")] = Path("call_score.json"),
    work: Annotated[Path, typer.Option(help="Keeps the synthetic speech for a later run.")] = Path("training"),
    utterances: Annotated[int, typer.Option(min=10, help="How many to synthesise.")] = 140,
    seed: Annotated[int, typer.Option(min=0)] = 1,
    second_only: SecondOnly = False,
) -> None:
    """Fit the score of a call, on fresh synthetic calls against real routine traffic. Run it after `train`."""
    import json
    from dataclasses import replace

    from api.cli.terminal import say
    from listener.audio.decoding import read_all, read_blocks
    from listener.evaluation.moments import moments
    from listener.hearing.call_score import Evidence, bundled_weights
    from models.training.spotter.score_fit import fit

    with training_extra():
        from models.training.spotter.trial_calls import trial_calls
    setup = prepare(configuration_from(None))
    if setup.careful is None:
        raise WatchdeskError(f"Fitting needs both stages. {setup.careful_note}")
    readers, weights = [read_all(path) for path in _paths_in(speech)[:40]], dict(bundled_weights())
    traffic = [path for folder in routine for path in _paths_in(folder)]
    for ears in (setup,) if second_only else (setup, replace(setup, careful=None)):
        found: dict[bool, list[Evidence]] = {True: [], False: []}
        for is_a_call, samples in trial_calls(utterances, seed, voices, work / "speech", readers):
            own = [moment.evidence for moment in moments([samples], ears)]
            found[is_a_call] += sorted(own, key=lambda each: -sum(each.first) - sum(each.second or ()))[:1]
        real = [moment.evidence for path in traffic for moment in moments(read_blocks(path), ears)]
        if not (found[True] and real):
            raise WatchdeskError("Nothing but calls stirred the spotter. Give more routine traffic.")
        say(f"Fitting on {len(found[True])} calls, {len(found[False])} sound-alikes and {len(real)} real moments")
        groups = found[True], real, found[False]
        weights |= fit(*groups)
        if ears.careful is None:
            weights |= fit(*([Evidence(each.first) for each in group] for group in groups))
    output.write_text(json.dumps(weights, indent=1) + "\n")
    say(f"Wrote {output}. To use it, put it in place of models/call_score.json.")


def _recordings(folder: Path) -> list[Samples]:
    from listener.audio.decoding import read_all

    return [read_all(path) for path in _paths_in(folder)]


def _paths_in(folder: Path) -> list[Path]:
    endings = (".wav", ".flac", ".ogg", ".opus", ".mp3", ".m4a")
    paths = sorted(path for path in folder.rglob("*") if path.suffix.lower() in endings)
    if not paths:
        raise WatchdeskError(f"{folder} holds no recordings. Give a folder of {', '.join(endings)} files.")
    return paths


if __name__ == "__main__":
    cli.run(app)
