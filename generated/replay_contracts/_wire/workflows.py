# Written by `replay contracts generate`. Do not edit.
from typing import Any, Literal, NotRequired, TypeAlias, TypedDict

from replay_contracts._wire.common import ExpectedSequence

DateTime: TypeAlias = str


class WorkflowAttachment(TypedDict):
    """A file that the run produced."""

    object_id: str
    filename: str
    mime_type: NotRequired[str | None]
    size_bytes: NotRequired[int | None]
    url: NotRequired[str | None]
    tool_call_id: NotRequired[str | None]


class AgentTool(TypedDict):
    """Another agent, called as a tool."""

    tool_type: Literal["agent"]
    tool_call_id: str
    status: Literal["in_progress", "failed", "completed"]
    name: str
    agent: NotRequired[str | None]
    attachments: NotRequired[list[WorkflowAttachment] | None]


class WorkflowPosition(TypedDict):
    """Where in the workflow the frame arose."""

    workflow_key: NotRequired[str | None]
    workflow_run_id: NotRequired[str | None]
    stage_name: NotRequired[str | None]
    step_name: NotRequired[str | None]
    step_agent: NotRequired[str | None]
    parallel_group: NotRequired[str | None]
    branch_index: NotRequired[int | None]


class FrameScope(TypedDict):
    """Marks a frame of an agent that runs inside a tool call."""

    type: Literal["agent_tool"]
    tool_call_id: str
    tool_name: NotRequired[str | None]
    agent: NotRequired[str | None]


class FrameNotice(TypedDict):
    """Says that the producer withheld part of the frame."""

    type: Literal["redacted", "truncated"]
    path: str
    message: str


class AgentUpdatedFrame(TypedDict):
    """Another agent took over."""

    schema: Literal["public_sse_v1"]
    kind: Literal["agent.updated"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    to_agent: str
    from_agent: NotRequired[str | None]
    handoff_index: NotRequired[int | None]


class ChunkTarget(TypedDict):
    """The field that the chunks add up to."""

    entity_kind: Literal["tool_call", "message"]
    entity_id: str
    field: str
    part_index: NotRequired[int | None]


class ChunkDeltaFrame(TypedDict):
    """One piece of a field that is too large for one frame."""

    schema: Literal["public_sse_v1"]
    kind: Literal["chunk.delta"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str
    target: ChunkTarget
    chunk_index: int
    data: str
    encoding: NotRequired[Literal["base64", "utf8", None]]


class ChunkDoneFrame(TypedDict):
    """A chunked field is complete."""

    schema: Literal["public_sse_v1"]
    kind: Literal["chunk.done"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str
    target: ChunkTarget


class UrlCitation(TypedDict):
    """A web page behind a span of the text."""

    type: Literal["url_citation"]
    start_index: int
    end_index: int
    url: str
    title: NotRequired[str | None]


class FileCitation(TypedDict):
    """An uploaded file behind the text."""

    type: Literal["file_citation"]
    file_id: str
    filename: NotRequired[str | None]
    index: NotRequired[int | None]
    start_index: NotRequired[int | None]
    end_index: NotRequired[int | None]
    url: NotRequired[str | None]


class ContainerFileCitation(TypedDict):
    """A file that code wrote in its container."""

    type: Literal["container_file_citation"]
    start_index: int
    end_index: int
    container_id: str
    file_id: str
    filename: NotRequired[str | None]
    url: NotRequired[str | None]


Citation: TypeAlias = UrlCitation | FileCitation | ContainerFileCitation


class CodeInterpreterTool(TypedDict):
    """Code that runs in a container."""

    tool_type: Literal["code_interpreter"]
    tool_call_id: str
    status: Literal["in_progress", "interpreting", "completed"]
    container_id: NotRequired[str | None]
    container_mode: NotRequired[Literal["auto", "explicit", None]]
    attachments: NotRequired[list[WorkflowAttachment] | None]


class WorkflowFailure(TypedDict):
    message: str
    source: Literal["provider", "server"]
    is_retryable: bool
    code: NotRequired[str | None]


class ErrorFrame(TypedDict):
    """The run failed. Terminal."""

    schema: Literal["public_sse_v1"]
    kind: Literal["error"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    error: WorkflowFailure


class FileSearchResult(TypedDict):
    file_id: str
    filename: NotRequired[str | None]
    score: NotRequired[float | None]
    text: NotRequired[str | None]


class FileSearchTool(TypedDict):
    """A search of uploaded files."""

    tool_type: Literal["file_search"]
    tool_call_id: str
    status: Literal["in_progress", "searching", "completed"]
    queries: NotRequired[list[str] | None]
    results: NotRequired[list[FileSearchResult] | None]
    attachments: NotRequired[list[WorkflowAttachment] | None]


class WorkflowUsage(TypedDict):
    input_tokens: NotRequired[int | None]
    output_tokens: NotRequired[int | None]
    total_tokens: NotRequired[int | None]


class WorkflowResult(TypedDict):
    status: Literal["completed", "failed", "incomplete", "refused", "cancelled"]
    response_text: NotRequired[str | None]
    structured_output: NotRequired[Any]
    reasoning_summary_text: NotRequired[str | None]
    refusal_text: NotRequired[str | None]
    usage: NotRequired[WorkflowUsage | None]
    attachments: NotRequired[list[WorkflowAttachment] | None]


class FinalFrame(TypedDict):
    """The run's result. Terminal."""

    schema: Literal["public_sse_v1"]
    kind: Literal["final"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    final: WorkflowResult


class FrameEnvelope(TypedDict):
    """What every frame carries."""

    schema: Literal["public_sse_v1"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]


class FunctionTool(TypedDict):
    """A function of the application."""

    tool_type: Literal["function"]
    tool_call_id: str
    status: Literal["in_progress", "failed", "completed"]
    name: str
    arguments_text: NotRequired[str | None]
    arguments_json: NotRequired[Any]
    output: NotRequired[Any]
    attachments: NotRequired[list[WorkflowAttachment] | None]


class ImageGenerationTool(TypedDict):
    """An image being drawn."""

    tool_type: Literal["image_generation"]
    tool_call_id: str
    status: Literal["in_progress", "generating", "partial_image", "completed"]
    revised_prompt: NotRequired[str | None]
    format: NotRequired[str | None]
    size: NotRequired[str | None]
    quality: NotRequired[str | None]
    background: NotRequired[str | None]
    partial_image_index: NotRequired[int | None]
    attachments: NotRequired[list[WorkflowAttachment] | None]


class ItemEnvelope(TypedDict):
    """A frame about one item of the transcript."""

    schema: Literal["public_sse_v1"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str


class LifecycleFrame(TypedDict):
    """The response changed state."""

    schema: Literal["public_sse_v1"]
    kind: Literal["lifecycle"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    status: Literal["queued", "in_progress", "completed", "failed", "incomplete", "cancelled"]
    reason: NotRequired[str | None]


class McpTool(TypedDict):
    """A tool on an MCP server."""

    tool_type: Literal["mcp"]
    tool_call_id: str
    status: Literal["in_progress", "awaiting_approval", "failed", "completed"]
    tool_name: str
    server_label: NotRequired[str | None]
    arguments_text: NotRequired[str | None]
    arguments_json: NotRequired[Any]
    output: NotRequired[Any]
    attachments: NotRequired[list[WorkflowAttachment] | None]


class MemoryCheckpoint(TypedDict):
    strategy: Literal["compact", "summarize", "trim"]
    trigger_reason: NotRequired[str | None]
    tokens_before: NotRequired[int | None]
    tokens_after: NotRequired[int | None]
    compacted_count: NotRequired[int | None]


class MemoryCheckpointFrame(TypedDict):
    """The agent shortened its memory of the conversation."""

    schema: Literal["public_sse_v1"]
    kind: Literal["memory.checkpoint"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    checkpoint: MemoryCheckpoint


class MessageCitationFrame(TypedDict):
    """A source for one part of a message."""

    schema: Literal["public_sse_v1"]
    kind: Literal["message.citation"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str
    content_index: int
    citation: Citation


class MessageDeltaFrame(TypedDict):
    """More text for one part of a message."""

    schema: Literal["public_sse_v1"]
    kind: Literal["message.delta"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str
    content_index: int
    delta: str


class OutputItemAddedFrame(TypedDict):
    """An item joined the transcript."""

    schema: Literal["public_sse_v1"]
    kind: Literal["output_item.added"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str
    item_type: str
    role: NotRequired[str | None]
    status: NotRequired[str | None]


class OutputItemDoneFrame(TypedDict):
    """An item is complete."""

    schema: Literal["public_sse_v1"]
    kind: Literal["output_item.done"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str
    item_type: str
    role: NotRequired[str | None]
    status: NotRequired[str | None]


class ReasoningSummaryDeltaFrame(TypedDict):
    """More text of a reasoning summary."""

    schema: Literal["public_sse_v1"]
    kind: Literal["reasoning_summary.delta"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str
    delta: str
    summary_index: NotRequired[int | None]


class ReasoningSummaryPartAddedFrame(TypedDict):
    """A part of a reasoning summary began."""

    schema: Literal["public_sse_v1"]
    kind: Literal["reasoning_summary.part.added"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str
    summary_index: int
    part_type: NotRequired[str | None]
    text: NotRequired[str | None]


class ReasoningSummaryPartDoneFrame(TypedDict):
    """The whole text of a part of a reasoning summary."""

    schema: Literal["public_sse_v1"]
    kind: Literal["reasoning_summary.part.done"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str
    summary_index: int
    part_type: NotRequired[str | None]
    text: str


class RefusalDeltaFrame(TypedDict):
    """More text of a refusal."""

    schema: Literal["public_sse_v1"]
    kind: Literal["refusal.delta"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str
    content_index: int
    delta: str


class RefusalDoneFrame(TypedDict):
    """The whole text of a refusal."""

    schema: Literal["public_sse_v1"]
    kind: Literal["refusal.done"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str
    content_index: int
    refusal_text: str


class ToolApprovalFrame(TypedDict):
    """A tool call was allowed or denied."""

    schema: Literal["public_sse_v1"]
    kind: Literal["tool.approval"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str
    tool_call_id: str
    tool_name: str
    approved: bool
    tool_type: NotRequired[Literal["mcp", None]]
    server_label: NotRequired[str | None]
    approval_request_id: NotRequired[str | None]
    reason: NotRequired[str | None]


class ToolArgumentsDeltaFrame(TypedDict):
    """More text of a tool call's arguments."""

    schema: Literal["public_sse_v1"]
    kind: Literal["tool.arguments.delta"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str
    tool_call_id: str
    tool_type: Literal["function", "agent", "mcp"]
    tool_name: str
    delta: str


class ToolArgumentsDoneFrame(TypedDict):
    """The whole arguments of a tool call."""

    schema: Literal["public_sse_v1"]
    kind: Literal["tool.arguments.done"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str
    tool_call_id: str
    tool_type: Literal["function", "agent", "mcp"]
    tool_name: str
    arguments_text: str
    arguments_json: NotRequired[Any]


class ToolCodeDeltaFrame(TypedDict):
    """More of the code that a tool will run."""

    schema: Literal["public_sse_v1"]
    kind: Literal["tool.code.delta"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str
    tool_call_id: str
    delta: str


class ToolCodeDoneFrame(TypedDict):
    """The whole code that a tool runs."""

    schema: Literal["public_sse_v1"]
    kind: Literal["tool.code.done"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str
    tool_call_id: str
    code: str


class ToolOutputFrame(TypedDict):
    """What a tool returned."""

    schema: Literal["public_sse_v1"]
    kind: Literal["tool.output"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str
    tool_call_id: str
    tool_type: Literal[
        "web_search", "file_search", "code_interpreter", "image_generation", "function", "mcp", "agent"
    ]
    output: Any
    attachments: NotRequired[list[WorkflowAttachment] | None]


class WebSearchTool(TypedDict):
    """A search of the web."""

    tool_type: Literal["web_search"]
    tool_call_id: str
    status: Literal["in_progress", "searching", "completed"]
    query: NotRequired[str | None]
    sources: NotRequired[list[Any] | None]
    attachments: NotRequired[list[WorkflowAttachment] | None]


ToolState: TypeAlias = (
    WebSearchTool
    | FileSearchTool
    | CodeInterpreterTool
    | ImageGenerationTool
    | FunctionTool
    | McpTool
    | AgentTool
)


class ToolStatusFrame(TypedDict):
    """A tool call changed state."""

    schema: Literal["public_sse_v1"]
    kind: Literal["tool.status"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str
    tool: ToolState
    attachments: NotRequired[list[WorkflowAttachment] | None]


WorkflowFrame: TypeAlias = (
    LifecycleFrame
    | MemoryCheckpointFrame
    | AgentUpdatedFrame
    | OutputItemAddedFrame
    | OutputItemDoneFrame
    | MessageDeltaFrame
    | MessageCitationFrame
    | RefusalDeltaFrame
    | RefusalDoneFrame
    | ReasoningSummaryPartAddedFrame
    | ReasoningSummaryDeltaFrame
    | ReasoningSummaryPartDoneFrame
    | ToolStatusFrame
    | ToolApprovalFrame
    | ToolArgumentsDeltaFrame
    | ToolArgumentsDoneFrame
    | ToolCodeDeltaFrame
    | ToolCodeDoneFrame
    | ToolOutputFrame
    | ChunkDeltaFrame
    | ChunkDoneFrame
    | ErrorFrame
    | FinalFrame
)


class WorkflowRecording(TypedDict):
    events: list[WorkflowFrame]
    conversation_id: NotRequired[str | None]
    expected_sequence: NotRequired[ExpectedSequence]


class WorkflowReplayPage(TypedDict):
    workflow_run_id: str
    conversation_id: str
    items: list[WorkflowFrame]
    next_cursor: str | None
