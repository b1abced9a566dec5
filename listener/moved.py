"""Import paths of the first release, and where each module is now. Both paths give the same module object."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType

MOVED = {
    "api.app": "api.http.app",
    "api.auth": "api.access.auth",
    "api.bell": "api.http.stream_wakeup",
    "api.checkup": "api.doctor_checks",
    "api.client": "api.http.client",
    "api.headers": "api.http.headers",
    "api.limits": "api.http.limits",
    "api.load": "api.bench.load",
    "api.reports": "api.report_formats",
    "api.routes.report": "api.routes.after_incident",
    "api.screen_bench": "api.bench.screens",
    "api.screen_load": "api.bench.screen_clients",
    "api.server": "api.http.server",
    "api.tls": "api.http.tls",
    "listener.alerts.settings": "listener.config.alert_settings",
    "listener.calling": "listener.hearing.call_watch",
    "listener.channel": "listener.hearing.channel",
    "listener.configuration": "listener.config.configuration",
    "listener.evaluation.report": "listener.evaluation.results",
    "listener.folder_scan": "listener.hearing.folder_scan",
    "listener.heap": "listener.hearing.heap",
    "listener.incident.callers": "listener.incident.same_caller",
    "listener.interpreter": "listener.hearing.interpreter",
    "listener.language.report": "listener.language.caller_report",
    "listener.meter": "listener.hearing.meter",
    "listener.naming": "listener.hearing.naming",
    "listener.procedures": "listener.config.procedures",
    "listener.reconciling": "listener.hearing.transcript_repair",
    "listener.roster_cells": "listener.roster.cells",
    "listener.roster_check": "listener.roster.check",
    "listener.roster_file": "listener.roster.loading",
    "listener.roster_tables": "listener.roster.tables",
    "listener.scanner": "listener.hearing.scanner",
    "listener.sections": "listener.config.sections",
    "listener.service.backlog": "listener.service.ingest.backlog",
    "listener.service.calls": "listener.service.ingest.recorded_calls",
    "listener.service.channels": "listener.service.ingest.channels",
    "listener.service.clock": "listener.runtime.clock",
    "listener.service.context": "listener.runtime.context",
    "listener.service.feed": "listener.service.ingest.live_feed",
    "listener.service.fixture": "listener.service.state.fixture_export",
    "listener.service.health": "listener.runtime.health",
    "listener.service.intake": "listener.service.ingest.intake",
    "listener.service.journal": "listener.runtime.journal",
    "listener.service.keeper": "listener.service.state.live_desk",
    "listener.service.lifeline": "listener.service.monitor.heartbeat",
    "listener.service.line": "listener.service.ingest.line_quality",
    "listener.service.maydays": "listener.service.state.maydays",
    "listener.service.metrics": "listener.runtime.metrics",
    "listener.service.placing": "listener.service.ingest.audio_timing",
    "listener.service.probe": "listener.service.monitor.source_probe",
    "listener.service.recognition": "listener.service.ingest.recognition",
    "listener.service.recorder": "listener.service.state.kept_audio",
    "listener.service.replay": "listener.service.ingest.finished_audio",
    "listener.service.report": "listener.service.state.after_incident",
    "listener.service.rosters": "listener.service.state.rosters",
    "listener.service.self_test": "listener.service.monitor.self_test",
    "listener.service.supervisor": "listener.service.ingest.supervisor",
    "listener.service.views": "listener.runtime.views",
    "listener.service.worker": "listener.runtime.worker",
    "listener.setup": "listener.hearing.setup",
    "listener.text_files": "listener.config.text_files",
    "listener.tuning": "listener.config.tuning",
    "listener.validation": "listener.config.validation",
}
"""A package takes its modules with it."""


def _path_now(name: str) -> str | None:
    package, _, module = name.rpartition(".")
    return MOVED.get(name) or (f"{MOVED[package]}.{module}" if package in MOVED else None)


class _MovedModules:
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        now = _path_now(name)
        return ModuleSpec(name, self, loader_state=now) if now and find_spec(now) else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__
        sys.modules[module.__name__] = import_module(module.__spec__.loader_state)


def keep_old_paths() -> None:
    # First, or a moved package's modules would be found by their folder, and loaded a second time.
    sys.meta_path.insert(0, _MovedModules())
