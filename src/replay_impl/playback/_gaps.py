"""What a recording lacks for a call to be played, and which setting of its sender would have recorded it."""

from typing import TYPE_CHECKING, Any, NamedTuple

from replay_impl.base import jsontext
from replay_impl.playback._items import Question, object_at

if TYPE_CHECKING:
    from replay_impl.playback._script import ScriptedCall

REDACTED = ("__REDACTED__", "[REDACTED]")
SPAN_ONLY = "Set OTEL_INSTRUMENTATION_GENAI_CAPTURE_MESSAGE_CONTENT=span_only."
# By a part of the name of a span's scope. The first that fits counts.
CONTENT_SETTINGS = {
    "openinference": "Unset the OPENINFERENCE_HIDE_* variables, and the hide_* options of its TraceConfig.",
    "pydantic-ai": "Instrument with InstrumentationSettings(include_content=True).",
    "langfuse": "Leave capture_input and capture_output on, and use its wrapper of the provider's SDK.",
    "opentelemetry.instrumentation.openai_v2": (
        "Set OTEL_INSTRUMENTATION_GENAI_CAPTURE_MESSAGE_CONTENT=true and export logs too; or set it to "
        "span_only, with OTEL_SEMCONV_STABILITY_OPT_IN=gen_ai_latest_experimental."
    ),
    "opentelemetry.instrumentation.genai": SPAN_ONLY,
    "opentelemetry.instrumentation.": "With OpenLLMetry, set TRACELOOP_TRACE_CONTENT=true.",
    "anthropic": "Set ANTHROPIC_OPEN_TELEMETRY_TRACES_CONTENT_MODE=content.",
}
VERCEL_SCOPES = ("ai", "gen_ai")
VERCEL_SETTING = "Leave recordInputs and recordOutputs on in the Vercel AI SDK's telemetry options."
ANY_SENDER = f"{SPAN_ONLY} Many senders read that; else turn on the capture of content in its own way."
OTHER_APIS = {
    "sessions": "Send `messages` in llm_call and `completion` in llm_response, without `redacted`.",
    "executions": "Record the model's messages as the step's `input`, and its answer as the `output`.",
    "threads": "A thread holds only what the user saw. Play it as an agent, with --serve.",
}
OTHER_API = "Record the agent's OpenTelemetry trace too. With --serve, this one plays as an agent."
LEFT_OUT = "[left out by Replay: "
TOO_LARGE = "Its span was larger than the server's REPLAY_MAX_EVENT_BYTES. Raise that."


class Gap(NamedTuple):
    reason: str
    cure: str
    is_fault: bool = True
    """False where the call itself got no answer, so that no setting would have recorded one."""


def gap_in_request(call: "ScriptedCall", question: Question) -> Gap | None:
    if "input" in call.began.inferred or all(item.kind == "system" for item in question.items):
        return Gap("its request was not recorded", _content_setting(call))
    if any(item.text in REDACTED for item in question.items):
        return Gap("its request was redacted", _content_setting(call))
    if any(item.text.startswith(LEFT_OUT) for item in question.items):
        return Gap("its request was left out", TOO_LARGE)
    return None


def gap_in_answer(call: "ScriptedCall") -> Gap | None:
    ended, said = call.ended, call.choices[0]
    if ended.failed:
        return None
    if ended.cancelled:
        return Gap("it never ended", "Play it with --live-from to get an answer.", is_fault=False)
    if call.began.is_embedding:
        if len(ended.embeddings) == len(call.question.items):
            return None
        cure = (
            "OpenInference and the Vercel AI SDK record vectors; unset OPENINFERENCE_HIDE_EMBEDDINGS_VECTORS."
        )
        return Gap("its vectors were not recorded", cure)
    if said.text in REDACTED:
        return Gap("its answer was redacted", _content_setting(call))
    if said.text.startswith(LEFT_OUT):
        return Gap("its answer was left out", TOO_LARGE)
    is_blank = not (said.text or said.calls or said.refusal or said.reasoning or call.raw)
    if is_blank and _may_have_said_something(call):
        return Gap("its answer was not recorded", _content_setting(call))
    return None


def _may_have_said_something(call: "ScriptedCall") -> bool:
    """A model can answer nothing. It then stops at once, or spends its tokens on thought."""
    ended = call.ended
    if ended.output == "" or ended.finish_reason in ("length", "content_filter"):
        return False
    usage = ended.usage
    return usage.tokens_out is None or usage.tokens_out - (usage.reasoning_tokens or 0) > 3


def sender_of(call: "ScriptedCall") -> str:
    return str(object_at(_event_of(call), "scope").get("name") or "")


def _event_of(call: "ScriptedCall") -> dict[str, Any]:
    event = jsontext.loads(call.recording.records[call.row.began.place.sequence - 1].data)
    return event if isinstance(event, dict) else {}


def _content_setting(call: "ScriptedCall") -> str:
    api = call.recording.key.api
    if api != "traces":
        return OTHER_APIS.get(api, OTHER_API)
    if object_at(_event_of(call), "span").get("droppedAttributesCount"):
        return "The sender dropped some of its attributes. Raise OTEL_SPAN_ATTRIBUTE_COUNT_LIMIT."
    sender = sender_of(call)
    if sender in VERCEL_SCOPES:
        return VERCEL_SETTING
    return next((setting for part, setting in CONTENT_SETTINGS.items() if part in sender), ANY_SENDER)
