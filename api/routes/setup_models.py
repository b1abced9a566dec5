"""The speech models: which are installed and in use, downloading one, and choosing among them."""

from typing import Literal

from pydantic import BaseModel, Field

from api.access.auth import CallerDep
from api.routes.common import Name, ServiceDep
from api.setup.routing import Change, EditorDep, Named, setup_router
from listener.config.validation import shown
from models import WatchdeskError, catalog
from models.store import ModelStore

router = setup_router()


class SpeechModel(BaseModel):
    name: str
    purpose: str
    size: int = Field(description="Bytes to download.")
    installed: bool
    progress: float | None = Field(description="From 0 to 1, while it is downloaded.")
    failure: str | None


class SpeechModels(BaseModel):
    models: list[SpeechModel]
    recognizer: str
    in_use: str
    careful: str | None
    careful_note: str = Field(description="Why the careful recognizer is missing.")


class ModelChoice(Change):
    recognizer: Name
    careful: Literal["auto", "on", "off"] | None = None


@router.get("/models")
def list_speech_models(service: ServiceDep, editor: EditorDep) -> SpeechModels:
    store, setup, fetches = ModelStore(), service.context.setup, editor.fetches
    models = [
        SpeechModel(
            name=name,
            purpose=entry.purpose,
            size=entry.size,
            installed=store.installed(name),
            progress=fetches.progress.get(name),
            failure=fetches.failures.get(name),
        )
        for name, entry in catalog.CATALOG.items()
    ]
    return SpeechModels(
        models=models,
        recognizer=setup.tuning.recognizer,
        in_use=setup.recognizer.name,
        careful=setup.tuning.careful,
        careful_note=setup.careful_note,
    )


@router.post("/models/fetch", status_code=204)
def fetch_speech_model(editor: EditorDep, caller: CallerDep, body: Named) -> None:
    """Starts the download."""
    editor.require_origin()
    editor.fetches.start(catalog.find(body.name))
    editor.log(f"The download of {body.name} was started", caller.name)


@router.put("/models", status_code=204)
def choose_speech_models(service: ServiceDep, editor: EditorDep, caller: CallerDep, body: ModelChoice) -> None:
    """Loads them afresh. The old ones listen until the new ones are ready."""
    name = body.recognizer
    is_installed = name in catalog.CATALOG and ModelStore().installed(name)
    if not (is_installed or name in ("auto", service.configuration.tuning.recognizer)):
        raise WatchdeskError(f"No model named {shown(name)} is installed. Download it first, or choose auto.")
    values = body.model_dump(include={"recognizer", "careful"}, exclude_none=True)
    what = f"The models were loaded, with the recognizer {shown(name)}"
    editor.change(body.version, caller.name, what, lambda draft: draft.set("tuning", values), reload_models=True)
