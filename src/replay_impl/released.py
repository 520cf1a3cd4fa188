"""Keeps released import paths and names working after they move. Paths here omit `replay_impl.`."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from types import ModuleType
from typing import Any

PREFIX = "replay_impl."

# Old to new. A package takes its modules along. `module:name` is one name, under its module's new path,
# and `module:*` is any public name that the module no longer has.
MOVED = {
    "apis.sessions.templates": "apis.sessions.superseded",
    "clock": "base.clock",
    "database": "apis.ledger.opening",
    "deltas": "base.deltas",
    "executions": "apis.executions",
    "executions.translated": "apis.executions.from_neutral",
    "executions.translation": "apis.executions.to_neutral",
    "executions.vocabulary": "apis.executions.projection",
    "files": "recording.files",
    "ids": "base.ids",
    "jsontext": "base.jsontext",
    "ledger.restore": "recording.restore",
    "lines": "base.lines",
    "locks": "base.locks",
    "logs": "base.logs",
    "money": "base.money",
    "neutral.indexing.pace": "neutral.indexing._superseded",
    "neutral.stories": "neutral.cache",
    "objects": "apis.storage",
    "problems": "base.problems",
    "rate": "base.rate",
    "recent": "base.recent",
    "runs": "apis.runs",
    "runs.executor.warden": "apis.runs.executor.supervisor",
    "runs.translation": "apis.runs.to_neutral",
    "runs.vocabulary": "apis.runs.projection",
    "server.metrics": "base.metrics",
    "server.quotas": "auth.quotas",
    "sessions": "apis.sessions",
    "sessions.translated": "apis.sessions.from_neutral",
    "sessions.translation": "apis.sessions.to_neutral",
    "sessions.vocabulary": "apis.sessions.projection",
    "sse": "base.sse",
    "streams": "apis.ledger",
    "system": "apis.system",
    "tasks": "base.tasks",
    "threads": "apis.threads",
    "threads.translation": "apis.threads.to_neutral",
    "threads.vocabulary": "apis.threads.projection",
    "vocabularies": "registry",
    "workflows": "apis.workflows",
    "workflows.translation": "apis.workflows.to_neutral",
    "workflows.vocabulary": "apis.workflows.projection",
    "apis.executions.from_neutral:*": "apis.executions.superseded:*",
    "apis.executions.handlers:*": "apis.executions.superseded:*",
    "apis.executions.projection:*": "apis.executions.superseded:*",
    "apis.executions.views:*": "apis.executions.superseded:*",
    "apis.runs.endings:Failure": "apis.runs.endings:RunFailure",
    "apis.runs.executor.journal:*": "apis.runs.superseded:*",
    "apis.runs.executor.postgres_queue:HAS_SCHEMA": "apis.runs.executor.postgres_schema:HAS_SCHEMA",
    "apis.runs.executor.process:WARDEN": "apis.runs.executor.process:SUPERVISOR",
    "apis.runs.projection:*": "apis.runs.superseded:*",
    "apis.runs.projection:from_engine": "apis.runs.events:from_engine",
    "apis.runs.summary:*": "apis.runs.superseded:*",
    "apis.sessions.entries:Answer": "apis.sessions.entries:PairedResponse",
    "apis.sessions.from_neutral:*": "apis.sessions.superseded:*",
    "apis.sessions.index:CALL_OF": "apis.sessions.superseded:CALL_OF",
    "apis.sessions.index:EVENT_TYPES": "apis.sessions.superseded:EVENT_TYPES",
    "apis.sessions.page:CONTEXT": "apis.sessions.superseded:CONTEXT",
    "apis.sessions.page:STEP": "apis.sessions.superseded:STEP",
    "apis.sessions.skim:EVENT_TYPES": "apis.sessions.superseded:EVENT_TYPES",
    "apis.sessions.timeline:*": "apis.sessions.superseded:*",
    "apis.threads.client.rewinds:inferred_drops": "apis.threads._format_1:inferred_drops",
    "apis.threads.history:*": "apis.threads.superseded:*",
    "apis.threads.listing:began_in_format_1": "apis.threads._format_1:began_in_format_1",
    "apis.threads.messages:*": "apis.threads.superseded:*",
    "apis.threads.projection:*": "apis.threads.superseded:*",
    "apis.threads.renderings:*": "apis.threads.superseded:*",
    "apis.threads.runs:is_format_1_request": "apis.threads._format_1:is_format_1_request",
    "apis.threads.to_neutral:*": "apis.threads.superseded:*",
    "apis.threads.upstream:*": "apis.threads.superseded:*",
    "apis.traces.otlp.compression:MAX_RATIO": "_superseded:MAX_RATIO",
    "apis.traces.otlp.masking:mask_attributes": "_superseded:mask_attributes",
    "apis.traces.otlp.masking:mask_log_record": "_superseded:mask_log_record",
    "apis.traces.otlp.masking:mask_span": "_superseded:mask_span",
    "apis.workflows.to_neutral:*": "apis.workflows.superseded:*",
    "base.jsontext:open_object": "_superseded:open_object",
    "base.typed_json:slot": "_superseded:slot",
    "cli.diff_report:CONTEXT_CHARACTERS": "apis.steps.differences:CONTEXT_CHARACTERS",
    "cli.diff_report:VALUE_CHARACTERS": "apis.steps.differences:VALUE_CHARACTERS",
    "cli.diff_report:print_diff": "_superseded:print_diff",
    "cli.search_results:FORMULA_STARTS": "cli._tables:FORMULA_STARTS",
    "cli.search_results:PAGE_ROWS": "cli._source:PAGE_ROWS",
    "cli.search_results:Printer": "_superseded:Printer",
    "cli.search_results:run_search": "_superseded:run_search",
    "ledger.index.queue:give_up_lease": "neutral.indexing._superseded:give_up_lease",
    "ledger.index.queue:lease_is_free": "neutral.indexing._superseded:lease_is_free",
    "ledger.index.queue:take_lease": "neutral.indexing._superseded:take_lease",
    "ledger.sqlite.backend:CHECKPOINT_EVENTS": "_superseded:CHECKPOINT_EVENTS",
    "neutral.cache:Stories": "neutral.cache:TranslationCache",
    "neutral.cache:Story": "neutral.cache:TranslatedStream",
    "neutral.facts:Answer": "neutral.facts:CallEnded",
    "neutral.facts:Call": "neutral.facts:CallBegan",
    "neutral.facts:Told": "neutral.facts:PlacedFact",
    "neutral.indexing.indexer:*": "neutral.indexing._superseded:*",
    "neutral.indexing.kept:MAX_IDLE_SECONDS": "base.recent:MAX_AGE_SECONDS",
    "neutral.indexing.reading:STEP_CHARACTERS": "neutral.indexing._contents:UPDATE_CHARACTERS",
    "neutral.indexing.reading:STEP_ROWS": "neutral.indexing._contents:UPDATE_ROWS",
    "neutral.translation:Headline": "neutral.translation:Overview",
    "recording.events:require_id": "_superseded:require_id",
    "recording.restore:restore": "_superseded:restore",
    "recording.spool:ANY_DEPTH": "base.jsontext:ANY_DEPTH",
    "server.call:Services": "services:Services",
    "server.pipeline:guard": "server.guard:guard",
    "server.responses:json_array": "_superseded:json_array",
    "settings:doubts": "settings:likely_mistakes",
}
MODULES_WITH_OLD_NAMES = {old.partition(":")[0] for old in MOVED if ":" in old}


def _new_path(path: str) -> str | None:
    if path in MOVED:
        return MOVED[path]
    parent, _, child = path.rpartition(".")
    new_parent = _new_path(parent) if parent else None
    return f"{new_parent}.{child}" if new_parent else None


class _OldModule(Loader):
    """An old path gives the very module of the new one, so that patching either patches both."""

    def __init__(self, new_name: str) -> None:
        self._new_name = new_name

    def exec_module(self, module: ModuleType) -> None:
        new = import_module(self._new_name)
        if not hasattr(new, "__path__"):
            sys.modules[module.__name__] = new
            return
        # A package keeps its old name, under which `from package import module` looks for its modules.
        module.__doc__ = new.__doc__
        if hasattr(new, "__all__"):
            vars(module).update({name: getattr(new, name) for name in ["__all__", *new.__all__]})


def _public_names(module: ModuleType) -> list[str]:
    return [name for name in vars(module) if not name.startswith("_")]


def _old_names(own_path: str) -> list[str]:
    names = []
    for old, new in MOVED.items():
        path, _, name = old.partition(":")
        if path == own_path and name == "*":
            names += _public_names(import_module(PREFIX + new.removesuffix(":*")))
        elif path == own_path and name:
            names.append(name)
    return names


class _WithOldNames(SourceFileLoader):
    """Gives a module its old names when they are asked for, also by `from module import *`."""

    def exec_module(self, module: ModuleType) -> None:
        own_path = module.__name__.removeprefix(PREFIX)

        def old_name(name: str) -> Any:
            if name == "__all__":
                return [*_public_names(module), *_old_names(own_path)]
            moved = MOVED.get(f"{own_path}:{name}") or MOVED.get(f"{own_path}:*")
            if moved is None or name.startswith("_"):
                raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
            path, _, new_name = moved.partition(":")
            return getattr(import_module(PREFIX + path), name if new_name == "*" else new_name)

        super().exec_module(module)
        vars(module)["__getattr__"] = old_name


class ReleasedPaths(MetaPathFinder):
    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not fullname.startswith(PREFIX):
            return None
        own_path = fullname.removeprefix(PREFIX)
        if own_path in MODULES_WITH_OLD_NAMES:
            spec = PathFinder.find_spec(fullname, path)
            if spec and spec.origin:
                spec.loader = _WithOldNames(fullname, spec.origin)
            return spec
        new_path = _new_path(own_path)
        new_spec = find_spec(PREFIX + new_path) if new_path else None
        if new_spec is None:
            return None
        is_package = new_spec.submodule_search_locations is not None
        return ModuleSpec(fullname, _OldModule(new_spec.name), is_package=is_package)
