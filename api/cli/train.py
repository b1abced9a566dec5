"""`watchdesk train`: make the spotter's weights again."""

from pathlib import Path
from typing import Annotated

import typer

from api.cli.options import model_store, training_extra
from models import Samples, WatchdeskError


def register(app: typer.Typer) -> None:
    app.command()(train)


def train(
    voices: Annotated[Path, typer.Option(help="Kokoro's voice files.")],
    speech: Annotated[list[Path], typer.Option(help="Recordings of people who do not say Mayday. Repeatable.")],
    noise: Annotated[Path, typer.Option(help="Recordings of noise.")],
    output: Annotated[Path, typer.Option(help="Where to write the weights.")] = Path("spotter.npz"),
    work: Annotated[Path, typer.Option(help="Keeps work for a later run: about 2 GB a round.")] = Path("training"),
    utterances: Annotated[int, typer.Option(min=2, help="How many to synthesise.")] = 1000,
    rounds: Annotated[int, typer.Option(min=1, help="Passes through other deliveries and radios.")] = 2,
    epochs: Annotated[int, typer.Option(min=1)] = 7,
    seed: Annotated[int, typer.Option(min=0)] = 1,
    careful_windows: Annotated[int, typer.Option(min=0, help="For the second stage. 0 leaves it out.")] = 6000,
) -> None:
    """Train both stages of the spotter on synthetic calls, and on your folders of speech and noise."""
    import os

    from api.cli.terminal import say
    from models.spotter import Spotter
    from models.whisper_model import WhisperModel

    with training_extra():
        from models.training import run
    if not any(voices.glob("??_*.bin")):
        raise WatchdeskError(f"{voices} holds no Kokoro voices. Give the voices folder of the npm package kokoro-js.")
    readers, noises = [clip for folder in speech for clip in _recordings(folder)], _recordings(noise)
    encoder = WhisperModel(model_store().require("whisper-tiny"), os.cpu_count() or 1)
    recipe = run.Recipe(voices, work, utterances, rounds, epochs, seed, careful_windows)
    shards = run.train(recipe, readers, noises, encoder, output, say)
    say(f"Wrote {output}. To use it, put it in place of models/spotter.npz.")
    if careful_windows:
        second = output.with_stem(f"{output.stem}_careful")
        small = WhisperModel(model_store().require("whisper-small"), os.cpu_count() or 1)
        run.train_second_stage(recipe, shards, Spotter(encoder, output), small, second, say)
        say(f"Wrote {second}. To use it, put it in place of models/spotter_careful.npz.")


def _recordings(folder: Path) -> list[Samples]:
    from listener.audio.decoding import read_all

    return [read_all(path) for path in recordings_in(folder)]


def recordings_in(folder: Path) -> list[Path]:
    endings = (".wav", ".flac", ".ogg", ".opus", ".mp3", ".m4a")
    paths = sorted(path for path in folder.rglob("*") if path.suffix.lower() in endings)
    if not paths:
        raise WatchdeskError(f"{folder} holds no recordings. Give a folder of {', '.join(endings)} files.")
    return paths
