"""Starts runs and builds, and notes them for deletion. Their checks and the fuzzer both do."""

from typing import Any

from replay_conformance.exchange import SSE, Exchange
from replay_conformance.probe import Probe
from replay_conformance.requirements import Ids
from replay_conformance.transport import Reading
from replay_conformance.verdicts import Lacks

TERMINAL = {"createRun": "run.completed", "createBuild": "build.completed"}


def place(probe: Probe) -> Ids:
    """The configuration that was named, else the one that `replay demo` has."""
    given = probe.config.runs
    return {
        "workspace_id": given.workspace_id or "demo",
        "configuration_id": given.configuration_id or "profiler",
    }


def ends_with(kind: str) -> Any:
    return lambda messages: any(
        isinstance(m.json, dict) and m.json.get("type") == kind for m in messages[-50:]
    )


def keep(probe: Probe, operation: str, created: Exchange) -> None:
    """Delete at the end what this request made."""
    api_name, field = ("runs", "run_id") if operation == "createRun" else ("builds", "build_id")
    bodies = [
        body
        for body in (created.events if created.media_type == SSE else [created.json])
        if isinstance(body, dict)
    ]
    if name := next((body[field] for body in bodies if body.get(field)), None):
        probe.own(api_name, name)
    for body in bodies:
        if body.get("type") == "run.completed":
            for output in (body.get("payload") or {}).get("outputs") or ():
                probe.own_object(output["object_id"])


async def create(probe: Probe, operation: str, *, stream: bool, **options: Any) -> Exchange:
    reading = (
        Reading(until=ends_with(TERMINAL[operation]), seconds=probe.config.run_timeout) if stream else None
    )
    bodies = [options]
    if operation == "createRun":
        # `validate` does less work, but only `execute` is published.
        published = {"mode": "execute", "document_ids": probe.config.runs.document_ids, **options}
        bodies = (
            [published] if probe.config.runs.document_ids else [{"mode": "validate", **options}, published]
        )
    for body in bodies:
        created = await probe.call(
            operation, stream=stream or None, body=body, reading=reading, **place(probe)
        )
        if created.status not in (400, 422):
            break
    given = probe.config.runs
    may_lack_documents = created.status in (400, 422) and not given.document_ids
    if created.refused and (not given.configuration_id or may_lack_documents):
        raise Lacks(
            "`workspace_id`, `configuration_id` and `document_ids` under [runs] in --config, "
            f"since {operation} answered {created.summary}"
        )
    keep(probe, operation, created.expect())
    return created
