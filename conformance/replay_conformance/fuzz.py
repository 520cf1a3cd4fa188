"""Fuzzes the bundled APIs, with real ids, and with no write that the suite cannot undo."""

import asyncio
import re
from collections.abc import Iterator
from contextlib import suppress
from copy import deepcopy
from typing import Any
from urllib.parse import quote

import schemathesis

from replay_conformance import _generation, _starting_runs
from replay_conformance._contracts import resolve
from replay_conformance.cases import ALONG_WITH as ALONG_WITH
from replay_conformance.cases import chosen, operations_of, plain_case
from replay_conformance.exchange import Exchange
from replay_conformance.probe import Probe
from replay_conformance.requirements import Api
from replay_conformance.shapes import shapes
from replay_conformance.transport import SAFE_METHODS, Reading
from replay_conformance.verdicts import Lacks
from replay_contracts.base import ACCESS_HEADERS
from replay_contracts.documents import Operation

CHECKS = (
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_schema_conformance",
)
FULL_CHECKS = (*CHECKS, "response_headers_conformance", "negative_data_rejection")
# Each of these starts real work, so they get fewer requests.
COSTLY = {"createRun", "createBuild", "startAgentRun"}
STREAM = Reading(until=lambda messages: len(messages) >= 100, quiet=1)
# The writes, besides recording, whose effects the suite can undo.
UNDOABLE = {*COSTLY, "uploadObject"}
BODIES_THAT_HOLD_NOTHING = (b"", b"{}", b"[", b"\xff\x00")


async def fuzz_api(api: Api, probe: Probe) -> None:
    profile = shapes(probe.config.profile)
    for each in chosen(probe, operations_of(api)):
        if not profile.covers(each) or not (each.method in SAFE_METHODS or probe.config.allow_writes):
            continue
        with probe.noting():
            if "requestBody" in each.definition and each.id not in (api.record, *UNDOABLE):
                await _try_empty_bodies(api, probe, each)
                continue
            ids = await _real_ids(api, probe, each)
            for case in await asyncio.to_thread(_cases, probe, each, ids):
                with probe.part():
                    await _try(probe, each, case)


async def _try_empty_bodies(api: Api, probe: Probe, wanted: Operation) -> None:
    """A generated body could store something that the suite would not know how to delete."""
    arguments = (await plain_case(api, probe, wanted)).arguments
    for media_type in resolve(wanted.definition["requestBody"])["content"]:
        for body in BODIES_THAT_HOLD_NOTHING:
            with probe.part():
                known = len(probe.violations)
                headers = {"Content-Type": media_type}
                answer = await probe.call(wanted.id, body=body, headers=headers, valid=False, **arguments)
                if answer.status >= 500:
                    raise answer.wrong_status("no 5xx")
                if probe.violations[known:]:
                    raise probe.violations[-1][0]


async def _real_ids(api: Api, probe: Probe, wanted: Operation) -> dict[str, str]:
    """Reads get the subject. Writes get only what is the suite's own."""
    names = set(re.findall(r"\{(\w+)\}", wanted.path))
    name = api.name_in(probe.ids)
    if wanted.method == "DELETE" or wanted.id.startswith("cancel"):
        name = probe.unused_id()
        with suppress(Lacks):
            name = api.name_in((await api.seed(probe, lambda name: api.events_for(name)[:2])).ids)
    elif wanted.method not in SAFE_METHODS:
        name = probe.new_id()
    ids = probe.ids if wanted.method in SAFE_METHODS else api.ids_for(probe, name)
    ids = {"api": api.name, "file": "main.js" if wanted.id == "getViewerFile" else "start.js", **ids}
    if probe.config.allow_writes and "object_id" in names:
        ids["object_id"] = (await probe.upload("fuzz.csv", b"a"))["object_id"]
    if probe.config.allow_writes and "build_id" in names:
        with suppress(Lacks):
            ids |= _starting_runs.place(probe) | {
                "build_id": (await _starting_runs.create(probe, "createBuild", stream=False)).json["build_id"]
            }
    return {key: ids.get(key, name) for key in (names - {"stepIndex"}) | {"sessionId", "threadId"}}


def _narrowed(probe: Probe, wanted: Operation, ids: dict[str, str]) -> Any:
    """The contract of one operation, with its ids written in, so that nothing is generated in their place."""
    document = shapes(probe.config.profile).document
    item = document["paths"][wanted.path]
    definition = deepcopy(item[wanted.method.lower()])
    listed = [
        resolve(parameter) for parameter in (*item.get("parameters", ()), *definition.get("parameters", ()))
    ]
    definition["parameters"] = [
        {**parameter, "schema": {"type": "string", "enum": [ids["threadId"]]}}
        if parameter["name"] == "threadId"
        else parameter
        for parameter in listed
        if parameter["name"] not in ACCESS_HEADERS
        and not (parameter["in"] == "path" and parameter["name"] in ids)
    ]
    path = re.sub(
        r"\{(\w+)\}",
        lambda found: quote(ids[found[1]], "") if found[1] in ids else found[0],
        wanted.path,
    )
    own_id = {"type": "string", "enum": [ids["sessionId"]]}
    schemas = document["components"]["schemas"]
    schemas = schemas | {name: own_id for name in schemas if name.endswith("Id")}
    components = {**document["components"], "schemas": schemas}
    return {
        **document,
        "components": components,
        "paths": {path: {wanted.method.lower(): definition}},
    }


def _cases(probe: Probe, wanted: Operation, ids: dict[str, str]) -> list[Any]:
    config, document = probe.config, _narrowed(probe, wanted, ids)
    count = min(config.examples, 3) if wanted.id in COSTLY else config.examples
    cases = _generation.generate(document, wanted.method, count, config.seed, valid=True)
    if config.full and _generation.can_be_invalid(document):
        cases += _generation.generate(document, wanted.method, count, config.seed, valid=False)
    return cases


def _streams_named(value: Any) -> Iterator[str]:
    """The streams that a body would write to."""
    if isinstance(value, dict):
        events = value.get("events") if isinstance(value.get("events"), list) else ()
        named = [
            value.get("threadId"),
            *(event.get("sessionId") for event in events or () if isinstance(event, dict)),
        ]
        yield from (name for name in named if isinstance(name, str))


async def _try(probe: Probe, wanted: Operation, case: Any) -> None:
    if any(not name.startswith(probe.prefix) for name in _streams_named(case.body)):
        return
    if (
        wanted.id == "createRun"
        and isinstance(case.body, dict)
        and case.body.get("mode", "execute") == "execute"
    ):
        case.body["mode"] = "validate"
    elif wanted.id == "createRun" and case.body is schemathesis.core.NOT_SET:
        return
    exchange = _generation.as_exchange(probe, wanted, case)
    if not exchange:
        return
    await probe.send(exchange, STREAM)
    _keep_what_it_made(probe, wanted, exchange)
    if exchange.says_no_agent:
        return
    shapes(probe.config.profile).check_events(wanted, exchange)
    if probe.config.full or exchange.status != 204:
        for failure in _generation.failures(case, exchange, FULL_CHECKS if probe.config.full else CHECKS):
            failure.kind = ""  # Baselines know it by its title alone.
            raise failure


def _keep_what_it_made(probe: Probe, wanted: Operation, exchange: Exchange) -> None:
    if exchange.ok and wanted.id in _starting_runs.TERMINAL:
        _starting_runs.keep(probe, wanted.id, exchange)
    elif exchange.ok and wanted.id == "uploadObject":
        probe.own_object(exchange.json["object_id"])
