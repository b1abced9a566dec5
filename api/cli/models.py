"""`watchdesk models`: fetch, list and verify the speech models."""

from pathlib import Path
from typing import Annotated

import typer

from api.cli.vosk_trial import show_trial
from models import WatchdeskError, catalog
from models.store import ModelStore

commands = typer.Typer(help="Fetch, list and verify the speech models.", no_args_is_help=True)


def register(app: typer.Typer) -> None:
    app.add_typer(commands, name="models")


@commands.command()
def fetch(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME]...", help=f"Without any: {' and '.join(catalog.DEFAULT_MODELS)}."),
    ] = None,
    source: Annotated[
        Path | None,
        typer.Option("--from", metavar="FOLDER_OR_ZIP", help="Install from here, with no internet."),
    ] = None,
    measure: Annotated[bool, typer.Option(help="Measure a new Vosk model beside Whisper.")] = True,
) -> None:
    """Install models, or mend damaged ones."""
    from api.cli.options import model_store

    entries = [catalog.find(name) for name in names or catalog.DEFAULT_MODELS]
    store = model_store()
    new = []
    for entry in entries:
        is_new = store.fetch(entry, source)
        new += [entry] * is_new
        print(f"{entry.name} is {'now' if is_new else 'already'} installed in {store.folder}")
    for entry in new:
        if measure and isinstance(entry, catalog.VoskEntry):
            show_trial(entry.name, store)


@commands.command("list")
def list_models() -> None:
    """Show the models, and which are installed."""
    store = ModelStore()
    print(f"{'Model':<15}{'Download':>8}  {'Installed':<11}Purpose")
    for entry in catalog.CATALOG.values():
        installed = "yes" if store.installed(entry.name) else "no"
        print(f"{entry.name:<15}{entry.size / 1e6:>5.0f} MB  {installed:<11}{entry.purpose}")
    print(f"\nModels are kept in {store.folder}")


@commands.command()
def verify() -> None:
    """Check every file of the installed models against its checksum."""
    store = ModelStore()
    damage = {name: store.damage(name) for name in catalog.CATALOG if store.installed(name)}
    if not damage:
        raise WatchdeskError(f"No model is installed in {store.folder}. Run: watchdesk models fetch")
    for name, fault in damage.items():
        print(f"{name} is damaged: {fault}" if fault else f"{name} is sound")
    if damaged := [name for name, fault in damage.items() if fault]:
        raise WatchdeskError(f"Not every model is sound. Run: watchdesk models fetch {' '.join(damaged)}")
