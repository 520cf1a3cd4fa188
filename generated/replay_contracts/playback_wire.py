# Written by `replay contracts generate`. Do not edit.
"""Every schema as plain JSON: what `json.loads` gives, with its shape known to the type checker."""

from typing import Any, Literal, NotRequired, TypeAlias, TypedDict

DateTime: TypeAlias = str


class ProviderError(TypedDict):
    message: str
    type: str
    param: NotRequired[str | None]
    code: NotRequired[str | None]


class AnthropicError(TypedDict):
    type: Literal["error"]
    error: ProviderError


OpenObject: TypeAlias = dict[str, Any]


class ChatChoice(TypedDict):
    index: int
    message: OpenObject
    finish_reason: str
    logprobs: NotRequired[dict[str, Any] | None]


class ChatAnswer(TypedDict):
    object: Literal["chat.completion"]
    id: str
    created: int
    model: str
    choices: list[ChatChoice]
    usage: OpenObject


class ChatChunk(TypedDict):
    object: Literal["chat.completion.chunk"]
    id: str
    created: int
    model: str
    choices: list[OpenObject]
    usage: NotRequired[OpenObject]


MessageContent: TypeAlias = str | list[OpenObject] | None


class ChatRequestMessage(TypedDict):
    role: str
    content: NotRequired[MessageContent]
    tool_calls: NotRequired[list[OpenObject] | None]
    tool_call_id: NotRequired[str | None]


OfferedTools: TypeAlias = list[OpenObject] | None


class ChatRequest(TypedDict):
    model: NotRequired[str]
    messages: list[ChatRequestMessage]
    tools: NotRequired[OfferedTools]
    response_format: NotRequired[dict[str, Any] | None]
    stream: NotRequired[bool | None]
    stream_options: NotRequired[dict[str, Any] | None]


class Embedding(TypedDict):
    object: Literal["embedding"]
    index: int
    embedding: str | list[float]


class EmbeddingsAnswer(TypedDict):
    object: Literal["list"]
    model: str
    data: list[Embedding]
    usage: OpenObject


class EmbeddingsRequest(TypedDict):
    model: NotRequired[str]
    input: str | list[Any]
    encoding_format: NotRequired[Literal["float", "base64", None]]


TypedObject: TypeAlias = dict[str, Any]


class MessagesAnswer(TypedDict):
    type: Literal["message"]
    role: Literal["assistant"]
    id: str
    model: str
    content: list[TypedObject]
    stop_reason: str | None
    stop_sequence: str | None
    usage: OpenObject


class MessagesTurn(TypedDict):
    role: str
    content: MessageContent


class MessagesRequest(TypedDict):
    model: NotRequired[str]
    system: NotRequired[MessageContent]
    messages: list[MessagesTurn]
    tools: NotRequired[OfferedTools]
    thinking: NotRequired[dict[str, Any] | None]
    output_config: NotRequired[dict[str, Any] | None]
    stream: NotRequired[bool | None]


class OpenAiError(TypedDict):
    error: ProviderError


class Problem(TypedDict):
    """An RFC 9457 problem document."""

    type: str
    title: str
    status: int
    code: str
    detail: str
    parameter: NotRequired[str]
    index: NotRequired[int]
    field: NotRequired[str]


class ResponsesAnswer(TypedDict):
    object: Literal["response"]
    id: str
    created_at: int
    model: str
    status: Literal["in_progress", "completed", "incomplete"]
    incomplete_details: NotRequired[dict[str, Any] | None]
    output: list[TypedObject]
    parallel_tool_calls: bool
    tool_choice: str
    tools: list[OpenObject]
    usage: dict[str, Any] | None


class ResponsesRequest(TypedDict):
    model: NotRequired[str]
    instructions: NotRequired[str | None]
    input: NotRequired[MessageContent]
    previous_response_id: NotRequired[str | None]
    tools: NotRequired[OfferedTools]
    text: NotRequired[dict[str, Any] | None]
    stream: NotRequired[bool | None]


class ToolOutcome(TypedDict):
    outcome: Literal["result", "error", "live"]
    result: NotRequired[Any]
    text: NotRequired[str]
    message: NotRequired[str]
    error_type: NotRequired[str]


class ToolQuestion(TypedDict):
    name: str
    arguments: Any
    defaults: NotRequired[dict[str, Any]]


class TurnRequest(TypedDict):
    """AG-UI's `RunAgentInput`. A play reads only its ids."""

    threadId: str
    runId: str
