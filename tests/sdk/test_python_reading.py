"""What the Python SDK's generated functions and helpers send, and what they make of an answer."""

import asyncio
import json
import re
from datetime import UTC, datetime
from importlib import import_module
from io import BytesIO

import httpx
import pytest
from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest

from replay_conformance.apis import APIS
from replay_contracts.base import python_name
from replay_contracts.documents import examples, operations, resolve
from tests.sdk.running import HERE
from tests.support.server import wait_for

TRACE = "ab" * 16
FRAMES = {frame["kind"]: frame for frame in examples("WorkflowFrame")}


def generated(name):
    [api] = [each.api for each in operations() if python_name(each.id) == name]
    return import_module(f"replay_client.api.{api}.{name}")


def answering(sdk, status=200, **response):
    transport = httpx.MockTransport(lambda _: httpx.Response(status, **response))
    return sdk.AuthenticatedClient("http://127.0.0.1", "t", httpx_args={"transport": transport})


def seed(sdk_client, api, name):
    from replay_client import recorder

    make = {"workflows": recorder.workflow, "executions": recorder.execution, "threads": recorder.thread}[api]
    events = APIS[api].events_for(name)
    with make(sdk_client, name) as target:
        for event in events:
            target.record(event)
    assert target.rejected == []
    return events


def test_no_generated_function_gives_none_for_a_body(sdk):
    client, request = answering(sdk), httpx.Request("GET", "http://127.0.0.1")
    for operation in operations():
        module = generated(python_name(operation.id))
        assert module.sync
        cases = [(502, "text/html")]
        if operation.api != "traces":
            cases.append((503, "text/html"))
        for status, response in operation.definition["responses"].items():
            media_types = resolve(response).get("content", {})
            cases += [(int(status), media) for media in media_types if not re.search("[/+]json", media)]
        for status, media in cases:
            if status == 503 and operation.id == "getReadiness":
                continue
            body = b"{}\n"
            if "stream" in media:
                body = b": an empty stream\n\n"
            elif "ndjson" in media:
                body = b"\n"
            answer = httpx.Response(status, headers={"Content-Type": media}, content=body, request=request)
            assert module._parse_response(client=client, response=answer) is not None, (operation.id, status)


def test_the_generated_function_of_a_stream_gives_its_events(sdk, sdk_client):
    frames = seed(sdk_client, "workflows", "one")
    read = generated("stream_workflow_replay").sync("one", client=sdk_client)
    assert [frame.to_dict() for frame in read] == frames
    assert isinstance(read[0], sdk.models.LifecycleFrame)
    assert generated("get_stream_events").sync("workflows", "one", client=sdk_client, stream=True) == frames
    assert len(generated("export_stream").sync("workflows", "one", client=sdk_client)) > len(frames)
    seed(sdk_client, "threads", "one")
    feed = generated("stream_thread_events").sync
    assert isinstance(feed("one", client=sdk_client)[0], sdk.models.DialectRunStarted)
    assert isinstance(feed("one", client=sdk_client, protocol="ag-ui")[0], sdk.models.AgUiRunStarted)


def test_a_time_is_text_or_a_datetime(sdk_client):
    from replay_client import pages

    seed(sdk_client, "executions", "one")
    for early, late in (
        ("2001-01-01T00:00:00+02:00", "2999-01-01T00:00:00Z"),
        (datetime(2001, 1, 1, tzinfo=UTC), datetime(2999, 1, 1, tzinfo=UTC)),
    ):
        assert [each.request_id for each in pages.executions(sdk_client, start_time=early)] == ["one"]
        assert generated("list_executions").sync(client=sdk_client, start_time=late).executions == []


@pytest.mark.parametrize("name", ["a/b ?#%2F é", "..."])
def test_any_printable_id_reaches_its_own_route(sdk_client, name):
    from replay_client import pages, streams

    events = seed(sdk_client, "threads", name)
    assert len(list(streams.ag_ui_events(sdk_client, name))) == len(events)
    assert [stream.id for stream in pages.streams(sdk_client)] == [name]


def test_traces_search_and_diff(sdk, sdk_client):
    from replay_client import pages, streams

    request = ExportTraceServiceRequest()
    spans = request.resource_spans.add().scope_spans.add().spans
    for number in (1, 2, 3):
        times = {
            "start_time_unix_nano": (1_770_000_000 + number) * 10**9,
            "end_time_unix_nano": 1771 * 10**15,
        }
        ids = {"trace_id": bytes.fromhex(TRACE), "span_id": bytes([number] * 8)}
        spans.add(name=f"lighthouse {number}", **ids, **times)
    body = sdk.types.File(BytesIO(request.SerializeToString()))

    async def export():
        async with sdk_client.with_headers({}) as client:
            return await generated("export_traces").asyncio_detailed(client=client, body=body)

    assert asyncio.run(export()).status_code == 200
    following = streams.trace_events(sdk_client, TRACE)
    assert isinstance(next(following), sdk.models.TraceSpanEvent)
    following.close()
    steps = pages.recording_steps(sdk_client, "traces", TRACE, limit=1, at_step=1)
    assert [step.name for step in steps] == ["lighthouse 2", "lighthouse 3"]
    assert len(list(pages.diff_steps(sdk_client, "traces", TRACE, against=f"traces/{TRACE}", limit=2))) == 3

    seed(sdk_client, "executions", "one")
    seed(sdk_client, "workflows", "two")

    def found(**options):
        return sorted(row.id for row in pages.recordings(sdk_client, limit=1, **options))

    wait_for(lambda: len(found()) == 3)
    assert found(q="lighthouse") == [TRACE]
    assert found(api=["traces", "executions"]) == [TRACE, "one"]


def test_what_a_newer_server_adds_is_passed_on(sdk):
    from replay_client import pages, streams

    tool, citation = FRAMES["tool.status"], FRAMES["message.citation"]
    frames = [
        FRAMES["lifecycle"] | {"kind": "added.later"},
        FRAMES["lifecycle"] | {"status": "hibernating"},
        FRAMES["lifecycle"] | {"schema": "public_sse_v2"},
        tool | {"tool": {"tool_type": "telescope"}},
        citation | {"citation": {"type": "hearsay"}},
    ]
    page = {
        "run_id": "r",
        "workflow_run_id": "r",
        "conversation_id": "c",
        "items": frames,
        "next_cursor": None,
    }
    text = "".join(f"data: {json.dumps(frame)}\n\n" for frame in frames)
    live = answering(sdk, text=text, headers={"Content-Type": "text/event-stream"})
    for read in (
        list(streams.workflow_frames(live, "r")),
        list(pages.workflow_frames(answering(sdk, json=page), "r")),
        generated("get_workflow_replay_page").sync("r", client=answering(sdk, json=page)).items,
    ):
        assert [frame.to_dict() for frame in read] == frames
        assert isinstance(read[0], sdk.models.Unknown)
        assert (read[0].kind, read[0].event_id) == ("added.later", frames[0]["event_id"])
        assert isinstance(read[1], sdk.models.LifecycleFrame)
        assert (read[1].status, read[3].tool.tool_type) == ("hibernating", "telescope")


def test_models_have_names_and_the_first_ones_still_import(sdk):
    models = sdk.models
    assert [name for name in models.__all__ if re.search(r"Type\d", name)] == []
    assert [
        name for name in (HERE / "first_models.txt").read_text().split() if not hasattr(models, name)
    ] == []
    assert models.AgentErrorDetailsType0 is models.AgentErrorDetails
    module = import_module("replay_client.models.ag_ui_reasoning_message_start_role_type_3_type_1")
    assert module.AgUiReasoningMessageStartRoleType3Type1 is models.AgUiReasoningMessageStartRole
    assert module.check_ag_ui_reasoning_message_start_role_type_3_type_1("reasoning") == "reasoning"
