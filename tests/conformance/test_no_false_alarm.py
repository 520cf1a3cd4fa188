"""`core` through a proxy that changes all that the published APIs leave open."""

import json
import random
import zlib
from contextlib import suppress

import pytest
from aiohttp import web

from replay_conformance.apis import APIS, REQUIREMENTS
from replay_conformance.cases import objects_in
from replay_contracts.documents import document
from tests.conformance.mischief import answers, changed, edits, instead_of
from tests.conformance.proxy import NDJSON, SSE, parse_message
from tests.conformance.suite import (
    directly,
    in_process,
    load,
    new_tenant,
    outcomes,
    through_proxy,
    tokens,
    troubles,
)
from tests.support.client import Client
from tests.support.own_server import TOKEN, own_server
from tests.support.runs import upload
from tests.support.workflows import frame, frames, record

PREFIX = "/gateway/v2"
OUR_HEADERS = ("X-Accel-Buffering", "Content-Disposition", "X-Request-Id", "X-Content-Type-Options")
# Each of our fields, with the fields that tell an object which has it.
OUR_FIELDS = [
    (name, set(schema.get("required", ())))
    for schema in document()["components"]["schemas"].values()
    if not schema.get("x-replay-extension")
    for name, field in schema.get("properties", {}).items()
    if field.get("x-replay-extension")
]
# These hold what was recorded or configured, which no server may change.
VERBATIM = {"payload", "input", "output", "input_summary", "output_summary", "eventCounts", "items"}
VERBATIM |= {"result", "ui_hints", "details", "tool_call_args"}


def foreign(value):
    """Keys in another order, none of our fields, and one of the server's own."""
    if isinstance(value, list):
        return list(map(foreign, value))
    if not isinstance(value, dict):
        return value
    fitting = [(beside, name) for name, beside in OUR_FIELDS if beside and beside <= value.keys()]
    ours = {name for beside, name in fitting if len(beside) == max(len(each) for each, _ in fitting)}
    ours -= VERBATIM
    kept = {k: v if k in VERBATIM else foreign(v) for k, v in reversed(value.items()) if k not in ours}
    return kept | {"vendor": "elsewhere"}


def odd_message(message, is_frame):
    data = dict(reversed(message["data"].items())) if is_frame else foreign(message["data"])
    lines = [
        ": a comment",
        "retry: 3000",
        *(f"data:{line}" for line in json.dumps(data, indent=1).split("\n")),
    ]
    lines += [f"{name}:{message[name]}" for name in ("event", "id") if name in message]
    return "".join(f"{line}\r\n" for line in [*lines, ""]).encode()


def other_server(can_record):
    async def handle(passage):
        passage.path = passage.path.removeprefix(PREFIX)
        operation = passage.operation
        seeds = can_record and operation and operation.method != "GET"
        if not operation or (operation.definition.get("x-replay-extension") and not seeds):
            return web.Response(status=404, text="<h1>Not here</h1>", content_type="text/html")
        for parameter in operation.parameters:
            if parameter.get("x-replay-extension"):
                passage.query.pop(parameter["name"], None)
        with suppress(KeyError, ValueError):
            passage.query["cursor"] = bytes.fromhex(passage.query["cursor"].removeprefix("c/+= ")).decode()
        async with passage.open() as upstream:
            if upstream.status >= 400:
                return web.json_response({"message": "no"}, status=upstream.status)
            if upstream.status == 204:
                return web.Response(status=204) if passage.method == "GET" else web.json_response({"ok": 1})
            headers = {k: v for k, v in upstream.headers.items() if k.title() not in OUR_HEADERS}
            response = await passage.begin(200, headers, encoding="gzip")
            packer, sizes = zlib.compressobj(wbits=31), random.Random(1)
            with suppress(ConnectionError):
                async for piece in pieces(passage, upstream):
                    while piece:
                        size = sizes.choice((1, 2, 7, 300, 50_000))
                        await response.write(packer.compress(piece[:size]) + packer.flush(zlib.Z_SYNC_FLUSH))
                        piece = piece[size:]
                await response.write(packer.flush())
            return response

    return handle


async def pieces(passage, upstream):
    if upstream.content_type == SSE:
        while block := await upstream.content.readuntil(b"\n\n"):
            if message := parse_message(block.decode()):
                yield odd_message(message, passage.operation.api == "workflows")
        return
    await passage.take(upstream)
    if passage.media_type == NDJSON:
        yield "".join(json.dumps(foreign(line)) + "\r\n" for line in passage.value).encode()
        return
    if isinstance(passage.value, dict) and passage.value.get("next_cursor"):
        passage.value["next_cursor"] = "c/+= " + passage.value["next_cursor"].encode().hex()
    yield json.dumps(foreign(passage.value), indent=2).encode()


def test_every_core_requirement_passes_with_data_of_the_suites_own(demo):
    report = through_proxy(demo, other_server(can_record=True), PREFIX, allow_writes=True, examples=1)
    assert not troubles(report), "\n".join(troubles(report))
    core = [each for each in REQUIREMENTS.values() if each.profile == "core" and each.api != "traces"]
    assert (report.counts["passed"], report.verdict) == (len(core), "conforms")


@pytest.mark.parametrize("allow_writes", [False, True])
def test_core_passes_with_no_extension_at_all(demo, allow_writes):
    client = Client(demo, token=tokens(demo, "local")["token"], checked=False)
    record(client, f"long-{allow_writes}", frames(1100))
    record(client, f"unlinked-{allow_writes}", [frame(conversation_id=None)])
    file = upload(client, "note.csv", b"a")
    run = client.get("/api/v1/ledger/streams", api="runs").json()["streams"][-1]["id"]
    ids = {
        "workflows": {
            "id": f"long-{allow_writes}",
            "other_id": "harbour-brief",
            "unlinked_id": f"unlinked-{allow_writes}",
        },
        "sessions": {"id": "chain-order"},
        "runs": {"id": run, "workspace_id": "demo", "configuration_id": "profiler"},
        "threads": {"id": "berth-tonight", "bucket": file["bucket"], "path": file["path"]},
    }
    settings = {"token": client.token, "allow_writes": allow_writes, "fuzz": False, **ids}
    report = through_proxy(demo, other_server(can_record=False), PREFIX, **settings)
    assert not troubles(report), "\n".join(troubles(report))
    assert report.counts["passed"] > 75
    if allow_writes:
        made = ("RU-CREATE", "RU-CREATE-STREAM", "RU-BUILD", "RU-BUILD-STREAM", "RU-RESUME-UNFINISHED")
        assert {outcomes(report)[name] for name in made} == {"passed"}
        assert any("are left" in note for note in report.notes)


def test_a_run_with_no_frames_is_no_fault(demo):
    page = {"workflow_run_id": "harbour-brief", "conversation_id": "c", "items": [], "next_cursor": None}
    empty = {
        "getWorkflowReplayPage": instead_of(200, answers(200, page)),
        "streamWorkflowReplay": instead_of(200, answers(200, [], SSE)),
    }
    settings = {"apis": ["workflows"], "fuzz": False, "workflows": {"id": "harbour-brief"}}
    report = through_proxy(demo, changed(empty), **settings)
    assert troubles(report) == []
    assert outcomes(report)["WF-STREAM-FRAMING"] == "partial"


def as_another_server_has_it(value):
    """Policies are objects, a summary has no name, and its totals leave out the steps that failed."""
    for found in objects_in(value):
        if "policies_triggered" in found:
            found["policies_triggered"] = [{"policy_id": name} for name in found["policies_triggered"]]
        if found.get("status") == "failed" and "total_steps" in found:
            found["total_tokens"] = 215
        found.pop("workflow_name", None)
    return value


def test_what_the_source_of_executions_leaves_open_is_no_fault(demo):
    given, client = new_tenant(demo)
    for fixture in APIS["executions"].fixtures[:3]:
        load(client, "executions", fixture.name, fixture.events_for(fixture.name))
    routes = ("listExecutions", "getExecution", "listExecutionSteps", "getExecutionStep", "exportExecution")
    handlers = dict.fromkeys(routes, edits("", as_another_server_has_it))
    handlers["getExecutionTimeline"] = instead_of(404, answers(200, []))
    report = through_proxy(demo, changed(handlers), apis=["executions"], examples=1, **given)
    assert troubles(report) == []
    assert {outcomes(report)[name] for name in ("EX-ABSENT", "EX-TOTALS", "EX-CONTRACT")} == {"passed"}


def test_the_example_server_conforms(tmp_path):
    """First on data of its own, and then on the fixtures, loaded its own way."""
    assert in_process(tmp_path, "fixtures", "out", "--api=executions").returncode == 0
    index = json.loads((tmp_path / "out/index.json").read_text())
    files = [json.loads((tmp_path / "out" / entry["file"]).read_text()) for entry in index]
    for file in files:
        # A loader fills in what its own server derives or keeps.
        steps = file["steps"]
        file["summary"] = {"status": "running", **file["summary"]} | {
            "workflow_id": file["events"][0]["workflow_id"],
            "total_tokens": sum(step.get("tokens_in", 0) + step.get("tokens_out", 0) for step in steps),
            "total_cost_usd": sum(step.get("cost_usd", 0) for step in steps),
        }
        for step, event in zip(steps, file["events"][1:], strict=False):
            step["approval_required"] = event.get("approval_required", False)
    details = [{"summary": file["summary"], "steps": file["steps"]} for file in files]
    (tmp_path / "data.json").write_text(json.dumps(details))

    with own_server() as url:
        report = directly(url, token=TOKEN, examples=2)
    assert (troubles(report), report.exit_code) == ([], 0)
    assert report.scope.endswith("4 APIs not checked (4 absent)")
    assert report.counts["passed"] >= 15

    with own_server("--data", tmp_path / "data.json") as url:
        report = directly(url, token=TOKEN, apis=["executions"], allow_writes=True, examples=1)
    assert troubles(report) == []
    # It has no way to add a step to an execution.
    assert {name for name, outcome in outcomes(report).items() if outcome != "passed"} == {"EX-CURRENT"}
