"""Targets for what senders put inside spans: messages, and whole requests and responses."""

import json

from replay_impl.apis.traces.messages import read_request
from replay_impl.apis.traces.to_neutral import TraceTranslation
from replay_impl.base import jsontext
from replay_impl.ledger import StreamKey
from replay_impl.neutral.facts import CallBegan, Context
from replay_impl.neutral.indexing._contents import StreamContents
from replay_impl.neutral.log import facts_of
from replay_impl.neutral.prices import Prices
from replay_impl.neutral.translation import Overview
from replay_impl.settings import Settings
from tests.fuzz.choices import Choices, edited
from tests.support.traces import TRACE, decode, records_of, span, spans_request

SETTINGS = Settings()


def exchange(question, name, arguments, result):
    """A question, a call of a tool and its result, as each format writes them."""
    written = json.dumps(arguments)
    call = {"id": "c", "type": "function", "function": {"name": name, "arguments": written}}
    return {
        "chat": [
            {"role": "user", "content": question},
            {"role": "assistant", "content": None, "tool_calls": [call]},
            {"role": "tool", "tool_call_id": "c", "content": result},
        ],
        "responses": [
            {"role": "user", "content": [{"type": "input_text", "text": question}]},
            {"type": "function_call", "call_id": "c", "name": name, "arguments": written},
            {"type": "function_call_output", "call_id": "c", "output": result},
        ],
        "anthropic": [
            {"role": "user", "content": [{"type": "text", "text": question}]},
            {
                "role": "assistant",
                "content": [{"type": "tool_use", "id": "c", "name": name, "input": arguments}],
            },
            {"role": "user", "content": [{"type": "tool_result", "tool_use_id": "c", "content": result}]},
        ],
        "genai": [
            {"role": "user", "parts": [{"type": "text", "content": question}]},
            {
                "role": "assistant",
                "parts": [{"type": "tool_call", "id": "c", "name": name, "arguments": arguments}],
            },
            {"role": "tool", "parts": [{"type": "tool_call_response", "id": "c", "response": result}]},
        ],
        "bedrock": [
            {"role": "user", "content": [{"text": question}]},
            {
                "role": "assistant",
                "content": [{"toolUse": {"toolUseId": "c", "name": name, "input": arguments}}],
            },
            {"role": "user", "content": [{"toolResult": {"toolUseId": "c", "content": [{"text": result}]}}]},
        ],
        "gemini": [
            {"role": "user", "parts": [{"text": question}]},
            {"role": "model", "parts": [{"functionCall": {"id": "c", "name": name, "args": arguments}}]},
            {"role": "user", "parts": [{"functionResponse": {"id": "c", "response": result}}]},
        ],
        "langchain": [
            {"lc": 1, "id": ["langchain", "HumanMessage"], "kwargs": {"content": question}},
            {"type": "ai", "content": "", "tool_calls": [{"id": "c", "name": name, "args": arguments}]},
            {"type": "tool", "data": {"type": "tool", "content": result, "tool_call_id": "c"}},
        ],
        "vercel": [
            {"role": "user", "content": [{"type": "text", "text": question}]},
            {
                "role": "assistant",
                "content": [{"type": "tool-call", "toolCallId": "c", "toolName": name, "input": arguments}],
            },
            {
                "role": "tool",
                "content": [
                    {"type": "tool-result", "toolCallId": "c", "output": {"type": "text", "value": result}}
                ],
            },
        ],
    }


def texts_of_exchange(data):
    """Up to three texts with NUL between them. None is empty, since formats differ in what that means."""
    question, argument, result = (*data.decode(errors="replace").split("\0", 2), "", "")[:3]
    return question or "q", {argument[:5]: argument}, result or "r"


def message_formats(data):
    """Every format of one exchange gives back its texts, whatever they look like."""
    question, arguments, result = texts_of_exchange(data)
    for name, messages in exchange(question, "look", arguments, result).items():
        asked, answered, returned = read_request(json.dumps({"messages": messages}))
        [call] = answered.tool_requests
        assert (asked.role, asked.content) == ("user", question), name
        assert (call.id, call.name, json.loads(call.arguments_text)) == ("c", "look", arguments), name
        assert (returned.role, returned.tool_call_id, returned.content) == ("tool", "c", result), name


EXCHANGE = exchange("Where?", "look", {"at": 1}, "Here")
TOOL = {"name": "look", "description": "Looks", "parameters": {"type": "object"}}
IMAGE = {"role": "user", "content": [{"type": "image", "source": {"type": "base64", "data": "AQ=="}}]}
REQUESTS = [
    {"model": "gpt-4o", "messages": messages, "tools": [{"type": "function", "function": TOOL}], "seed": 1}
    for messages in (*EXCHANGE.values(), [IMAGE])
]
RESPONSES = [
    {
        "id": "r",
        "model": "gpt-4o",
        "service_tier": "flex",
        "choices": [{"message": EXCHANGE["chat"][1], "finish_reason": "tool_calls"}],
        "usage": {"prompt_tokens": 9, "completion_tokens": 2, "prompt_tokens_details": {"cached_tokens": 4}},
    },
    {
        "object": "response",
        "output": [
            {"id": "a", "type": "reasoning", "summary": [{"type": "summary_text", "text": "Hm"}]},
            {
                "id": "b",
                "type": "message",
                "role": "assistant",
                "content": [{"type": "output_text", "text": "A"}],
            },
        ],
        "incomplete_details": {"reason": "max_output_tokens"},
        "usage": {"input_tokens": 9, "output_tokens": 2, "output_tokens_details": {"reasoning_tokens": 1}},
    },
    {
        "type": "message",
        "role": "assistant",
        "model": "claude-sonnet-4-5",
        "content": [{"type": "thinking", "thinking": "Hm"}, *EXCHANGE["anthropic"][1]["content"]],
        "stop_reason": "tool_use",
        "usage": {"input_tokens": 9, "output_tokens": 2, "cache_creation": {"ephemeral_1h_input_tokens": 3}},
    },
    {
        "candidates": [{"content": EXCHANGE["gemini"][1], "finishReason": "STOP"}],
        "usageMetadata": {"promptTokenCount": 9, "candidatesTokenCount": 2, "thoughtsTokenCount": 1},
    },
    {
        "generations": [[{"message": EXCHANGE["langchain"][1] | {"response_metadata": {"model": "gpt-4o"}}}]],
        "llm_output": {"token_usage": {"prompt_tokens": 9, "total_tokens": 11}},
    },
    {"data": [{"embedding": [0.5, 1]}], "documents": [{"page_content": "A", "metadata": {"score": 0.5}}]},
]
# The attribute of a span's kind, its value for a model, and the attributes of the input and the output.
CONVENTIONS = [
    ("openinference.span.kind", "LLM", "input.value", "output.value"),
    ("gen_ai.operation.name", "chat", "gen_ai.input.messages", "gen_ai.output.messages"),
    ("langfuse.observation.type", "generation", "langfuse.observation.input", "langfuse.observation.output"),
    ("langsmith.span.kind", "llm", "gen_ai.prompt", "gen_ai.completion"),
    ("lmnr.span.type", "LLM", "lmnr.span.input", "lmnr.span.output"),
    ("mlflow.spanType", '"LLM"', "mlflow.spanInputs", "mlflow.spanOutputs"),
]
OTHER_SPANS = [
    ("openinference.span.kind", "RETRIEVER", "input.value", "output.value"),
    ("langsmith.span.kind", "tool", "gen_ai.prompt", "gen_ai.completion"),
    ("mlflow.spanType", '"RETRIEVER"', "mlflow.spanInputs", "mlflow.spanOutputs"),
    ("spring.ai.kind", "tool_call", "spring.ai.tool.call.arguments", "spring.ai.tool.call.result"),
    ("traceloop.span.kind", "workflow", "traceloop.entity.input", "traceloop.entity.output"),
]
BESIDE = {
    "metadata": {"env": "test", "tags": ["a"], "user_id": 7},
    "gen_ai.usage.input_tokens": 9,
    "gen_ai.usage.cost": 0.5,
    "gen_ai.evaluation.name": "helpful",
    "gen_ai.evaluation.score.value": 1,
}


def edited_span(choices, convention):
    kind, value, given, result = convention
    parts = {given: choices.pick(*REQUESTS), result: choices.pick(*RESPONSES), **BESIDE}
    attributes = {
        name: part if isinstance(part, str) else json.dumps(part)
        for name, part in edited(parts, choices).items()
    }
    return span(1, None, attributes | {kind: value})


def sender_payloads(data):
    """However a request or a response is garbled, its span stays one call, and the indexer can read it."""
    choices = Choices(data)
    convention = choices.pick(*CONVENTIONS, *OTHER_SPANS)
    [event] = decode(spans_request(edited_span(choices, convention)), settings=SETTINGS)[0]
    placed = facts_of(TraceTranslation(), records_of([event]))
    told = [fact for _, fact in placed]
    json.loads(jsontext.dumps(told))
    calls = [fact for fact in told if isinstance(fact, CallBegan) and fact.kind == "model"]
    assert len(calls) == (convention in CONVENTIONS)
    contents = StreamContents(Prices().of_usage)
    contents.follow(placed, 0)
    contents.sum_up(StreamKey("", "traces", TRACE), Overview("a", 0, "completed"), Context(), None)
    [summary] = contents.summaries.rows.values()
    assert summary.incomplete is None


SEEDS = {
    message_formats: [
        b"Where?\0quay\0Here",
        b'[{"role":"user","content":"a"}]\0{}\0{"type":"text","value":1}',
    ],
    sender_payloads: [bytes([number] * 3) + bytes(range(number, 40)) for number in range(11)],
}
