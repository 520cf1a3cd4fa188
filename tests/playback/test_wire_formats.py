"""Each route, whole and streamed, held to the providers' SDKs, their stream helpers and the contract."""

import json
from importlib.resources import files

import jsonschema_rs
import pytest

from replay_contracts.documents import document
from replay_impl.playback._report import PlayReport
from tests.playback.recordings import MODEL, failure_of, model_span, result, said, system, user
from tests.support.traces import span

CONTRACT = json.loads((files("replay_contracts") / "openapi" / "playback.json").read_text())
TEXT = "High tide 🌊 is at 14:05.\n\ndata: [DONE]\n" + "Mind the bar. " * 20
ARGUMENTS = '{"port":"Ellen","depth":1.10}'
ANSWER = said(TEXT, ("call_1", "tides", ARGUMENTS), ("call_2", "clock", ""), reasoning_content="Look it up.")
ASKED = [system("Be brief."), user("When?")]
CACHED = {"gen_ai.usage.cache_read.input_tokens": 100}
both_ways = pytest.mark.parametrize("streams", [False, True], ids=["whole", "streamed"])


def chat(stage, streams, messages=ASKED, **fields):
    if not streams:
        return stage.openai.chat.completions.create(model=MODEL, messages=messages, **fields)
    options = {"include_usage": True}
    with stage.openai.chat.completions.stream(
        model=MODEL, messages=messages, stream_options=options, **fields
    ) as stream:
        return stream.get_final_completion()


def respond(stage, streams, **fields):
    asked = {"model": MODEL, "instructions": "Be brief.", "input": "When?"} | fields
    if not streams:
        return stage.openai.responses.create(**asked)
    with stage.openai.responses.stream(**asked) as stream:
        deltas = "".join(event.delta for event in stream if event.type == "response.output_text.delta")
        assert deltas == stream.get_final_response().output_text
        return stream.get_final_response()


def message(stage, streams, messages=(ASKED[1],)):
    asked = {"model": MODEL, "max_tokens": 9, "system": "Be brief.", "messages": messages}
    if not streams:
        return stage.anthropic.messages.create(**asked)
    with stage.anthropic.messages.stream(**asked) as stream:
        return stream.get_final_message()


@both_ways
def test_chat_completions(stage, streams):
    stage.play(model_span(1, ASKED, ANSWER, more=CACHED))
    answer = chat(stage, streams)
    [choice] = answer.choices
    calls = [(call.id, call.function.name, call.function.arguments) for call in choice.message.tool_calls]
    assert (choice.message.content, choice.finish_reason) == (TEXT, "tool_calls")
    assert calls == [("call_1", "tides", ARGUMENTS), ("call_2", "clock", "{}")]
    assert (answer.usage.total_tokens, answer.usage.prompt_tokens_details.cached_tokens) == (138, 100)


@both_ways
def test_each_choice_and_a_refusal(stage, streams):
    choices = json.dumps(
        {"choices": [{"message": said("At noon.")}, {"message": said(None, refusal="I cannot say.")}]}
    )
    stage.play(model_span(1, ASKED, more={"gen_ai.output.messages": choices}))
    answers = [(each.message.content, each.message.refusal) for each in chat(stage, streams, n=2).choices]
    assert answers == [("At noon.", None), (None, "I cannot say.")]


@both_ways
def test_responses(stage, streams):
    stage.play(model_span(1, ASKED, ANSWER, more=CACHED))
    answer = respond(stage, streams)
    thought, _, *calls = answer.output
    assert (answer.output_text, thought.summary[0].text) == (TEXT, "Look it up.")
    assert [(call.call_id, call.arguments) for call in calls] == [("call_1", ARGUMENTS), ("call_2", "{}")]
    assert (answer.usage.total_tokens, answer.usage.input_tokens_details.cached_tokens) == (138, 100)


@both_ways
def test_messages(stage, streams):
    stage.play(model_span(1, ASKED, ANSWER, more=CACHED))
    answer = message(stage, streams)
    thought, text, *calls = answer.content
    assert (thought.thinking, text.text, answer.stop_reason) == ("Look it up.", TEXT, "tool_use")
    assert [(call.id, call.input) for call in calls] == [("call_1", json.loads(ARGUMENTS)), ("call_2", {})]
    assert (answer.usage.input_tokens, answer.usage.cache_read_input_tokens) == (20, 100)


def test_arguments_keep_their_bytes_on_anthropics_wire_too(stage):
    stage.play(model_span(1, [user("When?")], ANSWER))
    assert ARGUMENTS.encode() in stage.post("/messages", {"messages": [user("When?")]})[1]


@both_ways
def test_a_raw_response_keeps_its_signature_and_citations(stage, streams):
    cited = {"type": "char_location", "cited_text": "noon", "document_index": 0, "document_title": None}
    content = [
        {"type": "thinking", "thinking": "Hm.", "signature": "signed"},
        {
            "type": "text",
            "text": "At noon.",
            "citations": [cited | {"start_char_index": 0, "end_char_index": 4}],
        },
    ]
    raw = {
        "id": "msg_1",
        "type": "message",
        "role": "assistant",
        "content": content,
        "stop_reason": "stop_sequence",
    }
    request = {"system": "Be brief.", "messages": [user("When?")]}
    attributes = {
        "openinference.span.kind": "LLM",
        "input.value": json.dumps(request),
        "output.value": json.dumps(raw),
    }
    stage.play(span(1, None, attributes))
    answer = message(stage, streams)
    assert (answer.id, answer.stop_reason, answer.content[0].signature) == (
        "msg_1",
        "stop_sequence",
        "signed",
    )
    assert [each.cited_text for each in answer.content[1].citations] == ["noon"]


@pytest.mark.parametrize("encoding", [{}, {"encoding_format": "float"}], ids=["base64", "float"])
def test_embeddings(stage, encoding):
    attributes = {"openinference.span.kind": "EMBEDDING", "embedding.model_name": "small"}
    for number, (text, vector) in enumerate({"tide": [0.5, -1.0], "berth": [0.25, 2.0]}.items()):
        attributes[f"embedding.embeddings.{number}.embedding.text"] = text
        attributes[f"embedding.embeddings.{number}.embedding.vector"] = vector
    stage.play(span(1, None, attributes))
    assert (
        "[-berth-]{+keel+}"
        in failure_of(stage.openai.embeddings.create, model="small", input=["tide", "keel"]).message
    )
    # The SDK's strict check refuses the base64 that the SDK itself asks for.
    with type(stage.openai)(base_url=f"{stage.url}/v1", api_key="none") as lenient:
        client = stage.openai if encoding else lenient
        answer = client.embeddings.create(model="small", input=["tide", "berth"], **encoding)
    assert [each.embedding for each in answer.data] == [[0.5, -1.0], [0.25, 2.0]]


@pytest.mark.parametrize("recorded", ["all", "only the new"])
@pytest.mark.parametrize("naming", ["previous_response_id", "item_reference"])
def test_a_response_may_only_name_what_was_served(stage, naming, recorded):
    first, outputs = said(None, ("call_1", "tides", "{}")), [result("call_1", "14:05")]
    sent_again = [ASKED[1]] if naming == "item_reference" else []
    earlier = [ASKED[1], first] if recorded == "all" else sent_again
    play = stage.play(model_span(1, ASKED, first), model_span(2, [ASKED[0], *earlier, *outputs], "At 14:05."))
    answer = respond(stage, False)
    new = [{"type": "function_call_output", "call_id": "call_1", "output": "14:05"}]
    if naming == "item_reference":
        fields = {"input": [ASKED[1], {"type": "item_reference", "id": answer.output[0].id}, *new]}
    else:
        fields = {"input": new, "previous_response_id": answer.id}
    assert respond(stage, False, **fields).output_text == "At 14:05."
    assert PlayReport(play).verdict == "matched"


@both_ways
@pytest.mark.parametrize("ask", [chat, respond, message])
def test_a_divergence_is_a_400_before_any_byte_of_a_stream(stage, ask, streams):
    play = stage.play(model_span(1, [ASKED[0], user("Where?")], "Here."))
    error = failure_of(ask, stage, streams)
    detail = error.body["error"] if ask is message else error.body
    assert (error.status_code, detail["code"], detail["type"]) == (
        400,
        "replay_diverged",
        "invalid_request_error",
    )
    assert (
        detail["message"] == "Diverged at step 0, model chat.\n    item 2, user message: [-Where-]{+When+}?"
    )
    assert PlayReport(play).verdict == "diverged"


@pytest.mark.parametrize("path", ["/v1/chat/completions", "/v1/responses", "/v1/messages"])
def test_answers_and_refusals_follow_the_contract(stage, path):
    def check(value, status, media_type, keyword):
        response = CONTRACT["paths"][path]["post"]["responses"][str(status)]
        response = CONTRACT["components"]["responses"].get(response.get("$ref", "").split("/")[-1], response)
        jsonschema_rs.validate(
            response["content"][media_type][keyword] | {"components": CONTRACT["components"]}, value
        )

    stage.play(model_span(1, ASKED[1:], ANSWER), model_span(2, ASKED[1:], ANSWER))
    request = {"messages": ASKED[1:], "input": "When?"}
    lines = stage.post(path, request | {"stream": True})[1].decode().splitlines()
    events = [json.loads(line[6:]) for line in lines if line.startswith("data: {")]
    assert len(events) > 5
    for event in events:
        check(event, 200, "text/event-stream", "x-replay-item")
    for expected in (200, 400):
        status, body = stage.post(path, request)
        assert status == expected
        check(json.loads(body), status, "application/json", "schema")


def test_the_servers_contract_has_none_of_these_routes():
    assert len(CONTRACT["paths"]) == 6
    assert CONTRACT["paths"].keys().isdisjoint(document()["paths"])


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b"", "is not valid JSON: it is empty"),
        (b'{"messages": [', "is not valid JSON: it is cut off"),
        (b'{"messages": "\xff"}', "is not UTF-8"),
        (b"[" * 100_000, "is nested"),
        (b"[]", "is not valid at its top"),
        (b'{"messages": [{"role": 7}]}', "is not valid at messages/0/role"),
    ],
    ids=range(6),
)
def test_a_bad_body_is_named(stage, body, cause):
    play = stage.play(model_span(1, ASKED, "At noon."))
    status, answer = stage.post("/v1/chat/completions", body)
    assert (status, cause in json.loads(answer)["error"]["message"]) == (400, True), answer
    assert PlayReport(play).verdict == "diverged"


@pytest.mark.parametrize("path", ["/v1/chat/completions", "/v1/responses", "/v1/messages"])
@pytest.mark.parametrize("odd", [None, 7, "", [], [7], {}, {"id": []}, [{"type": []}], "\ud83c"], ids=repr)
def test_odd_members_are_a_divergence_and_no_crash(stage, path, odd):
    stage.play(model_span(1, ASKED, "At noon."))
    names = (
        "id",
        "call_id",
        "name",
        "arguments",
        "input",
        "output",
        "content",
        "text",
        "tool_use_id",
        "function",
    )
    kinds = (
        "text",
        "image",
        "tool_use",
        "tool_result",
        "function_call",
        "function_call_output",
        "item_reference",
        odd,
    )
    parts = [dict.fromkeys(names, odd) | {"type": kind} for kind in kinds]
    messages = [
        {"role": role, "content": parts, "tool_calls": parts} for role in ("user", "assistant", "tool")
    ]
    status, answer = stage.post(path, {"messages": messages, "input": parts + messages, "tools": parts})
    assert (status, json.loads(answer)["error"]["code"]) == (400, "replay_diverged"), answer


def test_a_route_that_is_not_served_is_named(stage):
    play = stage.play(model_span(1, ASKED, "At noon."))
    error = failure_of(stage.openai.models.list)
    assert (error.status_code, error.code) == (404, "replay_not_served")
    assert "GET /v1/models is not served." in PlayReport(play).lines()
    assert PlayReport(play).verdict == "unplayable"


def test_without_the_secret_nothing_is_served_or_counted(stage):
    play = stage.play(model_span(1, ASKED, "At noon."))
    stranger = stage.openai.with_options(base_url=f"{stage.url[:-1]}é/v1")
    assert failure_of(stranger.chat.completions.create, model=MODEL, messages=ASKED).status_code == 404
    assert (play.played, play.divergences) == ([], [])
