"""Reads chat messages in the forms that senders pass on from model APIs and frameworks.

Those are GenAI's parts, OpenAI's chat and responses, Anthropic, Bedrock, Gemini, LangChain and Vercel.
They differ mostly in their names, so one reader takes them all.
"""

from dataclasses import dataclass, field
from typing import Any

from replay_impl.apis.traces._images import image_url
from replay_impl.apis.traces._repeats import Repeats
from replay_impl.apis.traces.attributes import Fields, parsed
from replay_impl.neutral.facts import SharedMessage, ToolRequest, as_written, first

ROLES = {"human": "user", "ai": "assistant", "model": "assistant", "function": "tool", "developer": "system"}
LANGCHAIN_TYPES = ("human", "ai", "system", "tool")
TOOL_CALL_TYPES = ("tool_call", "tool-call", "tool_use", "function_call", "server_tool_call")
TOOL_RESULT_TYPES = (
    "tool_call_response",
    "tool-result",
    "tool_result",
    "function_call_output",
    "server_tool_call_response",
)
REASONING_TYPES = ("reasoning", "thinking")
CALL_IDS = ("call_id", "tool_call_id", "toolCallId", "toolUseId", "tool_use_id", "id")
HISTORY_KEYS = ("messages", "input", "contents", "prompt")
_CONTENT_KEYS = frozenset({"content", "parts", "tool_calls", "function_call", "refusal"})
_LOOSE_ITEMS = ("function_call", "function_call_output", "reasoning", "item_reference")
_BARE_PARTS = ("text", "toolUse", "toolResult", "reasoningContent", "image", "inline_data", "inlineData")
_PART_TYPES = (
    "text",
    "input_text",
    "image",
    "image_url",
    "input_image",
    *TOOL_CALL_TYPES,
    *TOOL_RESULT_TYPES,
)


@dataclass(slots=True)
class Message:
    """Once it is read, calls share it, so nothing may change it."""

    role: str
    parts: list[dict[str, Any]] = field(default_factory=list)
    """Texts and images in the neutral form, and any other part as it was sent."""
    tool_requests: list[ToolRequest] = field(default_factory=list)
    reasoning: list[str] = field(default_factory=list)
    finish_reason: str | None = None
    tool_call_id: str | None = None
    tool_name: str | None = None
    refusal: str | None = None
    is_error: bool = False
    choice: int = 0
    """Which of a model's answers it belongs to."""
    _neutral: SharedMessage | None = field(default=None, init=False, compare=False, repr=False)

    @property
    def content(self) -> str | list[dict[str, Any]] | None:
        if len(self.parts) == 1 and self.parts[0].get("type") == "text":
            return self.parts[0]["text"] or None
        texts = [part["text"] for part in self.parts if part.get("type") == "text"]
        if len(texts) < len(self.parts):
            return self.parts
        return "\n".join(filter(None, texts)) or None

    def to_neutral(self) -> dict[str, Any]:
        if self._neutral is not None:
            return self._neutral
        neutral = self._neutral = SharedMessage(role=self.role, content=self.content or self.refusal)
        if self.tool_requests:
            neutral["tool_calls"] = [
                {
                    "id": request.id,
                    "type": "function",
                    "function": {"name": request.name, "arguments": request.arguments_text},
                }
                for request in self.tool_requests
            ]
        if self.tool_call_id:
            neutral["tool_call_id"] = self.tool_call_id
        if self.tool_name:
            neutral["name"] = self.tool_name
        return neutral


def role_named(name: str) -> str:
    role = name.lower()
    return ROLES.get(role, role)


def read_messages(given: Any, default_role: str, repeats: Repeats | None = None) -> list[Message]:
    """A text, a message or a list of them. A text that is not JSON is one message."""
    if given is None or given == "":
        return []
    value = repeats.parsed(given) if repeats else parsed(given)
    items = value if isinstance(value, list) else [value]
    messages = _listed_messages(items, repeats)
    if messages is not None:
        return messages
    # A model's answer that happens to be JSON is still its text.
    content = items if _are_parts(items) else as_written(given)
    return _read_message(Fields({"content": content}), default_role)


def _listed_messages(items: list[Any], repeats: Repeats | None = None) -> list[Message] | None:
    """None unless they are all messages. The Responses API has items of many other types among them."""
    messages: list[Message] = []
    has_any = False
    for item in items:
        if isinstance(item, list):
            own = _listed_messages(item, repeats) if item else []
        else:
            own = repeats.of_value(_read_item, item) if repeats else _read_item(item)
        if own is None and not Fields(item).text("type"):
            return None
        has_any |= own is not None
        messages += _read_message(Fields({"content": [item]}), "assistant") if own is None else own
    return messages if has_any else None


def read_request(given: Any, repeats: Repeats | None = None) -> list[Message]:
    """The messages of a request to a model, or what stands for one."""
    request = Fields(repeats.parsed(given) if repeats else parsed(given))
    listed = None if _is_message(request.values) else request.raw(*HISTORY_KEYS)
    if listed is None:
        return read_messages(given, "user", repeats)
    system = request.raw("system", "instructions", "systemInstruction", "system_instruction")
    system = first(system, request.object("config").raw("system_instruction", "systemInstruction"))
    return read_messages(Fields(system).raw("parts") or system, "system") + read_messages(
        listed, "user", repeats
    )


def read_response(given: Any) -> list[Message]:
    """The messages of a model's response, or what stands for one."""
    value = parsed(given)
    if isinstance(value, list) and len(value) == 1 and Fields(value[0]).text("object") == "response":
        [value] = value  # OpenAI Agents records a streamed chat completion so.
    response = Fields(value)
    choices = response.items("choices", "candidates", "generations")
    if not choices and isinstance(value, list) and value and all(map(_is_choice, value)):
        choices = value
    if choices:
        listed = (
            choices[0] if isinstance(choices[0], list) else choices
        )  # LangChain has a list for each prompt.
        return [each for number, choice in enumerate(listed) for each in _read_choice(Fields(choice), number)]
    inner = first(response.object("output").raw("message"), response.raw("message", "content"))
    if _is_message(inner):
        return _read_choice(Fields({**response.values, "message": inner}), 0)
    if response.text("object") == "response":
        return read_messages(response.raw("output"), "assistant")
    if given == "[]":
        return read_messages({"role": "assistant", "content": given}, "assistant")
    return read_messages(value if response else given, "assistant")


def _is_choice(value: Any) -> bool:
    return not _is_message(value) and _is_message(Fields(value).raw("message", "content"))


def _read_choice(choice: Fields, number: int) -> list[Message]:
    messages = read_messages(choice.raw("message", "content", "text"), "assistant")
    reason = choice.text("finish_reason", "finishReason", "stopReason")
    for message in messages:
        message.choice = number
        message.finish_reason = reason or message.finish_reason
    return messages


def unwrapped(value: Any) -> Fields:
    """LangChain keeps a message's fields one level down."""
    fields = Fields(value)
    if "lc" not in fields.values and fields.values.get("type") not in LANGCHAIN_TYPES:
        return fields
    inner = fields.object("kwargs", "data")
    path = fields.items("id")
    if inner and path and inner.text("role", "type") not in LANGCHAIN_TYPES:  # Only its class tells its role.
        role = str(path[-1]).lower().removesuffix("chunk").removesuffix("message")
        return Fields({**inner.values, "type": role})
    return inner or fields


def _is_message(value: Any) -> bool:
    fields = unwrapped(value)
    kind = fields.values.get("type")
    has_role = fields.text("role") is not None or kind in LANGCHAIN_TYPES
    return kind in _LOOSE_ITEMS or (has_role and not _CONTENT_KEYS.isdisjoint(fields.values))


def _are_parts(items: list[Any]) -> bool:
    parts = map(Fields, items)
    return not items or any(
        part.text("type") in _PART_TYPES or (len(part.values) == 1 and part.raw(*_BARE_PARTS) is not None)
        for part in parts
    )


def _read_item(item: Any) -> list[Message] | None:
    if not _is_message(item):
        return None
    fields = unwrapped(item)
    if fields.text("role") or fields.text("type") in LANGCHAIN_TYPES:
        return _read_message(fields, "user")
    return _read_message(Fields({"content": [item]}), "assistant")


def _read_message(fields: Fields, default_role: str) -> list[Message]:
    """A tool's result becomes a message of its own, whichever message holds it."""
    role = role_named(fields.text("role", "type") or default_role)
    message = Message(role, finish_reason=fields.text("finish_reason", "stop_reason"))
    if role == "tool":
        message.tool_call_id = fields.text("tool_call_id", "id")
        message.tool_name = fields.text("name")
        message.is_error = fields.text("status") == "error"
    extras = fields.object("additional_kwargs")
    message.refusal = fields.text("refusal") or extras.text("refusal")
    results: list[Message] = []
    content = fields.raw("parts", "content")
    for part in content if isinstance(content, list) else [content]:
        _add_part(message, results, part)
    # LangChain lists a model's calls up to three times. Only those in its extras are as they were written.
    calls = extras.items("tool_calls") or fields.items("tool_calls") or [fields.json("function_call")]
    message.tool_requests = [tool_request(Fields(call)) for call in calls if call] or message.tool_requests
    message.reasoning += filter(None, [fields.text("reasoning_content") or extras.text("reasoning_content")])
    is_empty = not (message.parts or message.tool_requests or message.reasoning)
    return results if results and is_empty else [*results, message]


def _add_part(message: Message, results: list[Message], given: Any) -> None:
    if not isinstance(given, dict):
        if given is not None and given != "":
            message.parts.append(text_part(given))
        return
    part = Fields(given)
    kind = part.text("type")
    if kind in REASONING_TYPES or part.raw("thought") is True or part.raw("reasoningContent"):
        thought = part.object("reasoningContent").object("reasoningText") or part
        summaries = [Fields(summary).text("text") for summary in part.items("summary")]
        message.reasoning += filter(
            None, [thought.text("content", "text", "thinking", "reasoning"), *summaries]
        )
    elif kind in ("text", "input_text", "output_text") or (kind is None and part.text("text")):
        message.parts.append(text_part(part.raw("text", "content")))
    elif (call := part.object("toolUse", "function_call", "functionCall")) or kind in TOOL_CALL_TYPES:
        message.tool_requests.append(tool_request(call or part))
    elif (result := part.object("toolResult", "function_response", "functionResponse")) or (
        kind in TOOL_RESULT_TYPES
    ):
        results.append(_tool_result(result or part))
    elif kind == "refusal":
        message.refusal = part.text("refusal", "content", "text")
    elif url := image_url(part):
        message.parts.append({"type": "image", "url": url})
    else:
        message.parts.append(dict(given) if kind else text_part(given))


def text_part(value: Any) -> dict[str, Any]:
    return {"type": "text", "text": as_written(value)}


def tool_request(call: Fields) -> ToolRequest:
    function = call.object("function") or call
    return ToolRequest(
        id=call.text(*CALL_IDS),
        name=function.text("name", "toolName"),
        arguments=function.json("arguments", "args", "input"),
    )


def _tool_result(part: Fields) -> Message:
    result = part.raw("response", "result", "output", "content")
    wrapper = Fields(result)
    is_error = part.raw("is_error", "isError") is True or part.text("status") == "error"
    if wrapper.values.keys() == {"type", "value"}:
        result = wrapper.raw("value")
        is_error |= wrapper.text("type") in ("error-text", "error-json")
    message = Message(
        "tool", tool_call_id=part.text(*CALL_IDS), tool_name=part.text("name", "toolName"), is_error=is_error
    )
    if isinstance(result, list) and any(image_url(Fields(block)) for block in result):
        for block in result:
            _add_part(message, [], block)
    else:
        message.parts.append(text_part(tool_output(result)))
    return message


def tool_output(result: Any) -> Any:
    """What a tool gave, without the list of text blocks that some frameworks put around it."""
    blocks = [Fields(block) for block in result] if isinstance(result, list) else []
    if blocks and all(block.text("text") and block.values.keys() <= {"type", "text"} for block in blocks):
        return "\n".join(block.text("text") or "" for block in blocks)
    return result
