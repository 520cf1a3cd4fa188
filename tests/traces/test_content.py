"""Nothing of a span is hidden: what its step shows, in each convention's form."""

import json

import pytest

from replay_impl.apis.steps.content import content_of
from replay_impl.apis.traces.to_neutral import TraceTranslation
from replay_impl.neutral.facts import CallBegan, CallEnded, Context, Note, Place, PlacedFact, Ref, Score
from replay_impl.neutral.log import facts_of
from replay_impl.neutral.outline import Outline
from replay_impl.neutral.texts import texts_of
from tests.support.traces import START, chat, decode, key_values, log, records_of, span, spans_request, told

LLM = {"openinference.span.kind": "LLM"}
GENERATION = {"langfuse.observation.type": "generation"}
VERCEL = {"ai.operationId": "ai.generateText.doGenerate"}
SCHEMA = {"type": "object", "properties": {"port": {"type": "string"}}}
FUNCTION = {"name": "tide_table", "description": "Tides.", "parameters": SCHEMA}
ASKED = [{"role": "user", "content": "High tide?"}]


def placed(attributes, **fields):
    return [PlacedFact(Place(1, "", 0), fact) for fact in told(span(1, None, attributes, **fields))]


def content(attributes, **fields):
    outline = Outline()
    outline.follow(placed(attributes, **fields))
    return content_of(outline.rows[0])


def searched(attributes):
    return " ".join(text.text for text in texts_of(placed(attributes)))


def fact(kind, attributes, **fields):
    return next(each.fact for each in placed(attributes, **fields) if isinstance(each.fact, kind))


PNG = "iVBORw0KGgo+/A=="
IMAGES = [
    {"type": "image_url", "image_url": {"url": f"data:image/png;base64,{PNG}"}},
    {"type": "input_image", "image_url": f"data:image/png;base64,{PNG}"},
    {"type": "image", "source": {"type": "base64", "media_type": "image/png", "data": PNG}},
    {"type": "blob", "modality": "image", "mime_type": "image/png", "content": PNG},
    {"type": "uri", "modality": "image", "uri": f"data:image/png;base64,{PNG}"},
    {"inline_data": {"mime_type": "image/png", "data": PNG.replace("+/", "-_")}},
    {"inlineData": {"mimeType": "image/png", "data": PNG}},
    {"image": {"format": "png", "source": {"bytes": PNG}}},
    {"type": "image", "image": PNG},
    {"type": "file", "mediaType": "image/png", "data": PNG},
    {"type": "image", "base64": PNG, "mime_type": "image/png"},
    {"type": "binary", "media_type": "image/png", "content": PNG},
]


@pytest.mark.parametrize("part", IMAGES)
def test_an_image_shows_in_any_form(part):
    [message] = content(chat() | {"gen_ai.input.messages": json.dumps([{"role": "user", "parts": [part]}])})[
        "messages"
    ]
    assert message["parts"] == [{"format": "image", "text": f"data:image/png;base64,{PNG}"}]


def test_a_file_that_is_no_image_shows_as_it_was_sent():
    part = {"type": "file", "mediaType": "application/pdf", "data": "JVBERi0="}
    [message] = content(VERCEL | {"ai.prompt.messages": json.dumps([{"role": "user", "content": [part]}])})[
        "messages"
    ]
    assert json.loads(message["parts"][0]["text"]) == part


FORMAT = {"type": "json_schema", "json_schema": {"name": "tide", "schema": SCHEMA}}
REQUEST = {
    "temperature": 0.7,
    "response_format": FORMAT,
    "tools": [{"type": "function", "function": FUNCTION}],
}
SETTINGS = {
    "GenAI": chat()
    | {"gen_ai.request.temperature": 0.7, "gen_ai.tool.definitions": json.dumps([FUNCTION])}
    | {"gen_ai.request.structured_output_schema": json.dumps(SCHEMA)},
    "OpenInference": LLM
    | {"llm.invocation_parameters": json.dumps({"temperature": 0.7, "response_format": FORMAT})}
    | {"llm.tools.0.tool.json_schema": json.dumps(FUNCTION)},
    "Langfuse": GENERATION | {"langfuse.observation.input": json.dumps({"messages": ASKED, **REQUEST})},
    "MLflow": {"mlflow.spanType": '"LLM"', "mlflow.spanInputs": json.dumps({"messages": ASKED, **REQUEST})},
    "Vercel": VERCEL
    | {
        "ai.settings.temperature": 0.7,
        "ai.schema": json.dumps(SCHEMA),
        "ai.prompt.tools": [json.dumps(FUNCTION)],
    },
    "Google's ADK": chat()
    | {
        "gcp.vertex.agent.llm_request": json.dumps(
            {
                "contents": ASKED,
                "config": {
                    "temperature": 0.7,
                    "response_schema": SCHEMA,
                    "tools": [{"function_declarations": [FUNCTION]}],
                },
            }
        )
    },
}


@pytest.mark.parametrize("sender", SETTINGS)
def test_a_call_shows_its_parameters_tools_and_output_schema(sender):
    shown = content(SETTINGS[sender])
    [tool] = shown["tools"]
    assert json.loads(shown["parameters"]["text"]) == {"temperature": 0.7}
    assert tool | {"parameters": json.loads(tool["parameters"]["text"])} == FUNCTION
    assert json.loads(shown["output_schema"]["text"]) == SCHEMA
    assert "Tides." in searched(SETTINGS[sender])


PAGE = {"id": "d1", "page_content": "Dredging.", "metadata": {"score": 0.9}}
FLAT = {"id": "d1", "content": "Dredging.", "score": 0.9}
RETRIEVALS = [
    {"openinference.span.kind": "RETRIEVER"}
    | {f"retrieval.documents.0.document.{k}": v for k, v in FLAT.items()},
    {"gen_ai.operation.name": "retrieval", "gen_ai.retrieval.documents": json.dumps([FLAT])},
    {"langfuse.observation.type": "retriever", "langfuse.observation.output": json.dumps([PAGE])},
    {"mlflow.spanType": '"RETRIEVER"', "mlflow.spanOutputs": json.dumps([PAGE])},
    {"langsmith.span.kind": "retriever", "gen_ai.completion": json.dumps({"documents": [PAGE]})},
]


@pytest.mark.parametrize("attributes", RETRIEVALS)
def test_a_retriever_shows_its_documents_with_their_scores(attributes):
    [document] = content(attributes)["documents"]
    assert (document["id"], document["text"], document["score"]) == ("d1", "Dredging.", 0.9)
    assert "Dredging." in searched(attributes)


SAID = [
    {"role": "assistant", "content": "At noon."},
    {"role": "assistant", "content": None, "refusal": "No."},
]
CHOICES = [
    {"index": number, "message": message, "finish_reason": "stop"} for number, message in enumerate(SAID)
]


@pytest.mark.parametrize(
    "attributes",
    [
        LLM | {"output.value": json.dumps({"choices": CHOICES})},
        chat() | {"gen_ai.output.messages": json.dumps(CHOICES)},
        chat() | {"gen_ai.output.messages": json.dumps(SAID), "gen_ai.request.choice.count": 2},
        chat() | {"gen_ai.output.messages": json.dumps([each | {"finish_reason": "stop"} for each in SAID])},
    ],
)
def test_each_choice_shows_and_the_first_is_the_answer(attributes):
    shown = content(attributes)
    assert (shown["output"]["text"], shown["choices"][1]["refusal"], "refusal" in shown) == (
        "At noon.",
        "No.",
        False,
    )


def test_a_tool_call_keeps_its_id_and_the_bytes_of_its_arguments():
    written = '{"depth":  1.10}'
    asking = [
        {"role": "assistant", "parts": [{"type": "tool_call", "id": "c1", "name": "t", "arguments": written}]}
    ]
    expected = [{"id": "c1", "name": "t", "arguments": {"format": "json", "text": written}}]
    shown = content(
        chat() | dict.fromkeys(["gen_ai.input.messages", "gen_ai.output.messages"], json.dumps(asking))
    )
    assert shown["tool_calls"] == shown["messages"][0]["tool_calls"] == expected
    assert (
        content({"gen_ai.tool.name": "t", "gen_ai.tool.call.arguments": written})["input"]["text"] == written
    )


def test_the_time_to_the_first_token_is_in_milliseconds_from_any_sender():
    streamed = {"name": "First Token Stream Event", "timeUnixNano": str(START + 1_250_000_000)}
    started = GENERATION | {"langfuse.observation.completion_start_time": '"2026-05-04T10:00:01.25Z"'}
    found = [
        fact(CallEnded, chat() | {"gen_ai.response.time_to_first_chunk": 0.25}),
        fact(
            CallEnded, chat() | {"gen_ai.system": "strands-agents", "gen_ai.server.time_to_first_token": 250}
        ),
        fact(CallEnded, LLM, events=[streamed]),
        fact(CallEnded, started),
    ]
    assert [each.first_token_ms for each in found] == [250] * 4


@pytest.mark.parametrize(
    "convention",
    [chat(), LLM, GENERATION, VERCEL, *RETRIEVALS, {"gen_ai.tool.name": "t"}, {"lmnr.span.type": "TOOL"}, {}],
)
def test_an_attribute_that_no_convention_reads_shows_and_is_searched(convention):
    attributes = convention | {"shop.order": "ORD7731", "gen_ai.harbour.berth": 4471}
    shown = json.loads(content(attributes)["details"]["text"])["attributes"]
    assert (shown["shop.order"], shown["gen_ai.harbour.berth"]) == ("ORD7731", 4471)
    assert "ORD7731 4471" in searched(attributes)


@pytest.mark.parametrize(
    "attributes",
    [
        {"openinference.span.kind": "EMBEDDING", "embedding.embeddings.0.embedding.text": "tide"}
        | {"embedding.embeddings.0.embedding.vector": [0.5, 0.25]},
        {"ai.operationId": "ai.embed.doEmbed", "ai.values": ['"tide"'], "ai.embeddings": ["[0.5, 0.25]"]},
    ],
)
def test_a_call_for_embeddings_has_its_texts_and_vectors(attributes):
    began = fact(CallBegan, attributes)
    assert (began.is_embedding, began.input, fact(CallEnded, attributes).embeddings) == (
        True,
        ["tide"],
        ([0.5, 0.25],),
    )


def test_a_whole_input_or_output_that_the_messages_do_not_hold_shows_too():
    said = {f"llm.{side}_messages.0.message.content": "Noon." for side in ("input", "output")}
    whole = {"input.value": '{"port": "Oban"}', "output.value": "Noon, said the pilot."}
    assert json.loads(content(LLM | said | whole)["details"]["text"]) == {"attributes": whole}


def test_a_failed_call_has_its_type_and_status():
    raised = {"exception.type": "openai.APIStatusError", "exception.message": "Error code: 429 - slow down"}
    ended = fact(
        CallEnded, LLM, status={"code": 2}, events=[{"name": "exception", "attributes": key_values(raised)}]
    )
    assert (ended.error_type, ended.error_status) == ("openai.APIStatusError", 429)


def test_an_evaluation_is_a_score_of_its_step():
    judged = {"gen_ai.evaluation.name": "helpful", "gen_ai.evaluation.score.value": -1}
    facts = told(span(1, None, chat()), logs=[log(1, "gen_ai.evaluation.result", None, judged)])
    [note] = [each for each in facts if isinstance(each, Note)]
    assert (note.score, note.parent) == (Score("helpful", -1), Ref("call", f"{1:016x}"))


@pytest.mark.parametrize(
    ("resource", "root", "inner"),
    [
        (
            {"deployment.environment.name": "prod", "service.version": "2.4"},
            {"metadata": '{"plan": "free"}', "tag.tags": ["a", "b"], "session.id": "s"},
            {},
        ),
        (
            {"deployment.environment": "other"},
            {
                "langfuse.environment": "prod",
                "langfuse.release": "2.4",
                "langfuse.trace.metadata.plan": '"free"',
            },
            {"langfuse.trace.tags": ["a", "b"]},
        ),
        (
            {"deployment.environment": "prod", "service.version": "2.4"},
            {},
            {"langsmith.metadata.plan": "free", "langsmith.metadata.ls_x": 1, "langsmith.span.tags": "a, b"},
        ),
    ],
)
def test_a_trace_has_its_attributes_under_plain_names(resource, root, inner):
    request = spans_request(
        span(1, None, root), span(2, 1, inner), resource=resource | {"service.name": "desk"}
    )
    context = facts_of(TraceTranslation(), records_of(decode(request)[0]))[0].fact
    assert isinstance(context, Context)
    named = [("environment", "prod"), ("plan", "free"), ("release", "2.4"), ("service", "desk")]
    assert sorted(context.attributes) == [*named, ("tag", "a"), ("tag", "b")]
