"""`python -m models.training.reader`: make the learned reader's weights again."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from api.cli import run
from api.cli.options import configuration_from, prepare
from models import Samples, WatchdeskError
from models.training.extra import training_extra

if TYPE_CHECKING:
    from models.training.reader.exchange_format import Exchange

_EXCHANGES = Path(__file__).parents[1] / "exchanges"
_MISHEARD = _EXCHANGES / "misheard.tsv"
_CLEAN_ROUNDS = 2  # one round in this many has no wrong words
Folder = Annotated[Path, typer.Option("--exchanges", help="Labelled exchanges, as .txt files.", show_default=False)]
Seed = Annotated[int, typer.Option(min=0)]


app = typer.Typer(
    help="Train the reader, which says what a transmission means.", no_args_is_help=True, add_completion=False
)


@app.command()
def train(
    output: Annotated[Path, typer.Option(help="Where to write the weights.")] = Path("reader.npz"),
    folder: Folder = _EXCHANGES,
    misheard: Annotated[Path, typer.Option(help="What `mishear` wrote.", show_default=False)] = _MISHEARD,
    rounds: Annotated[int, typer.Option(min=1, help="Copies of the exchanges, each garbled afresh.")] = 4,
    networks: Annotated[int, typer.Option(min=1)] = 3,
    seed: Seed = 1,
) -> None:
    """Train it on labelled exchanges, garbled as the recognizer garbles them."""
    import random

    from api.cli.terminal import say
    from listener.config.procedures import DEFAULT_PROCEDURE, load_procedure
    from listener.config.text_files import read_text
    from models.training.reader.garbling import Garbler
    from models.training.reader.lessons import lessons

    with training_extra():
        from models.training.reader.reader_fit import fit
    exchanges, words, chance = _exchanges(folder), load_procedure(DEFAULT_PROCEDURE).words, random.Random(seed)
    rows = (row.partition("\t") for row in read_text(misheard, "table of mishearings").splitlines())
    garbler = Garbler([(said, written) for said, _, written in rows], chance)
    shown = [
        list(lessons(exchanges, words, garbler.garbled if number % _CLEAN_ROUNDS else garbler.perhaps_bare, chance))
        for number in range(rounds)
    ]
    say(f"Fitting on {sum(len(exchange.turns) for exchange in exchanges):,} transmissions")
    fit(shown, networks, seed, output, say)
    say(f"Wrote {output}. To use it, put it in place of models/reader.npz.")


@app.command()
def mishear(
    output: Annotated[Path, typer.Option(help="Where to write the table.")] = Path("misheard.tsv"),
    folder: Folder = _EXCHANGES,
    lines: Annotated[int, typer.Option(min=1, help="How many to speak.")] = 600,
    seed: Seed = 1,
) -> None:
    """Speak some of the exchanges through the simulated radio, and note what the recognizer writes."""
    with training_extra():
        from models.training.reader.mishearing import misheard
    turns = [turn for exchange in _exchanges(folder) for turn in exchange.turns]
    setup = prepare(configuration_from(None))

    def transcribe(samples: Samples, said: str) -> str:
        return setup.recognizer.transcribe(samples, setup.mayday_hints if "mayday" in said.lower() else setup.hints)

    with output.open("w", encoding="utf-8", buffering=1) as table:
        table.writelines(f"{said}\t{written}\n" for said, written in misheard(turns, lines, transcribe, seed))


def _exchanges(folder: Path) -> "list[Exchange]":
    from listener.config.text_files import read_text
    from models.training.reader.exchange_format import parse_exchanges

    paths = sorted(folder.glob("*.txt"))
    if not paths:
        raise WatchdeskError(f"{folder} holds no exchanges. Give a folder of .txt files.")
    return [exchange for path in paths for exchange in parse_exchanges(read_text(path, "exchanges"), str(path))]


if __name__ == "__main__":
    run(app)
