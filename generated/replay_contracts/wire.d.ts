// Written by `replay contracts generate`. Do not edit.
export type AdeEvent = {
  "type": string;
  "event_id": string;
  "created_at": string;
  "sequence": number;
  "source": string;
  "workspace_id": string;
  "configuration_id": string;
  "run_id"?: string | null;
  "build_id"?: string | null;
  "payload": { [key: string]: any };
};
export type AgUiActivityDelta = (ThreadEnvelope) & ({
  "type": "ACTIVITY_DELTA";
  "messageId": string;
  "activityType": string;
  "patch": ({
    "op": "add" | "remove" | "replace" | "move" | "copy" | "test";
    "from"?: string;
    "value"?: any;
    "path": string;
  })[];
  "threadId"?: string | null;
  "runId"?: string | null;
  "subagentRunId"?: string | null;
});
export type AgUiActivitySnapshot = (ThreadEnvelope) & ({
  "type": "ACTIVITY_SNAPSHOT";
  "messageId": string;
  "activityType": string;
  "content": { [key: string]: any };
  "replace"?: boolean | null;
  "threadId"?: string | null;
  "runId"?: string | null;
  "subagentRunId"?: string | null;
});
export type AgUiCustom = (ThreadEnvelope) & ({
  "type": "CUSTOM";
  "name": string;
  "value": any;
  "threadId"?: string | null;
  "runId"?: string | null;
  "subagentRunId"?: string | null;
});
export type AgUiMessagesSnapshot = (ThreadEnvelope) & ({
  "type": "MESSAGES_SNAPSHOT";
  "messages": (AgentMessage)[];
  "threadId"?: string | null;
  "runId"?: string | null;
});
export type AgUiMetadata = { [key: string]: any };
export type AgUiRaw = (ThreadEnvelope) & ({
  "type": "RAW";
  "event": any;
  "source"?: string | null;
  "threadId"?: string | null;
  "runId"?: string | null;
  "subagentRunId"?: string | null;
});
export type AgUiReasoningEncryptedValue = (ThreadEnvelope) & ({
  "type": "REASONING_ENCRYPTED_VALUE";
  "subtype": "tool-call" | "message";
  "entityId": string;
  "encryptedValue": string;
  "threadId"?: string | null;
  "runId"?: string | null;
  "subagentRunId"?: string | null;
});
export type AgUiReasoningEnd = (ThreadEnvelope) & ({
  "type": "REASONING_END";
  "messageId": string;
  "threadId"?: string | null;
  "runId"?: string | null;
  "subagentRunId"?: string | null;
});
export type AgUiReasoningMessageChunk = (ThreadEnvelope) & ({
  "type": "REASONING_MESSAGE_CHUNK";
  "messageId"?: string | null;
  "delta"?: string | null;
  "threadId"?: string | null;
  "runId"?: string | null;
  "subagentRunId"?: string | null;
});
export type AgUiReasoningMessageContent = (ThreadEnvelope) & ({
  "type": "REASONING_MESSAGE_CONTENT";
  "messageId": string;
  "delta": string;
  "threadId"?: string | null;
  "runId"?: string | null;
  "subagentRunId"?: string | null;
});
export type AgUiReasoningMessageEnd = (ThreadEnvelope) & ({
  "type": "REASONING_MESSAGE_END";
  "messageId": string;
  "threadId"?: string | null;
  "runId"?: string | null;
  "subagentRunId"?: string | null;
});
export type AgUiReasoningMessageStart = (ThreadEnvelope) & ({
  "type": "REASONING_MESSAGE_START";
  "messageId": string;
  "role"?: "reasoning" | null;
  "threadId"?: string | null;
  "runId"?: string | null;
  "subagentRunId"?: string | null;
});
export type AgUiReasoningStart = (ThreadEnvelope) & ({
  "type": "REASONING_START";
  "messageId": string;
  "threadId"?: string | null;
  "runId"?: string | null;
  "subagentRunId"?: string | null;
});
export type AgUiRunError = (ThreadEnvelope) & ({
  "type": "RUN_ERROR";
  "message": string;
  "replay"?: RelayNote;
  "code"?: string | null;
  "usage"?: ({ [key: string]: any })[] | null;
  "threadId"?: string | null;
  "runId"?: string | null;
});
export type AgUiRunFinished = (ThreadEnvelope) & ({
  "type": "RUN_FINISHED";
  "threadId": string;
  "runId": string;
  "replay"?: RelayNote;
  "result"?: any;
  "outcome"?: { [key: string]: any } | null;
  "usage"?: ({ [key: string]: any })[] | null;
});
export type AgUiRunStarted = (ThreadEnvelope) & ({
  "type": "RUN_STARTED";
  "threadId": string;
  "runId": string;
  "replay"?: RelayNote;
  "protocolVersion"?: string | null;
  "parentRunId"?: string | null;
  "input"?: RecordedInput | null;
});
export type AgUiStateDelta = (ThreadEnvelope) & ({
  "type": "STATE_DELTA";
  "delta": ({
    "op": "add" | "remove" | "replace" | "move" | "copy" | "test";
    "from"?: string;
    "value"?: any;
    "path": string;
  })[];
  "threadId"?: string | null;
  "runId"?: string | null;
  "subagentRunId"?: string | null;
});
export type AgUiStateSnapshot = (ThreadEnvelope) & ({
  "type": "STATE_SNAPSHOT";
  "snapshot": any;
  "threadId"?: string | null;
  "runId"?: string | null;
  "subagentRunId"?: string | null;
});
export type AgUiStepFinished = (ThreadEnvelope) & ({
  "type": "STEP_FINISHED";
  "stepName": string;
  "threadId"?: string | null;
  "runId"?: string | null;
  "subagentRunId"?: string | null;
});
export type AgUiStepStarted = (ThreadEnvelope) & ({
  "type": "STEP_STARTED";
  "stepName": string;
  "threadId"?: string | null;
  "runId"?: string | null;
  "subagentRunId"?: string | null;
});
export type AgUiSubagentError = (ThreadEnvelope) & ({
  "type": "SUBAGENT_ERROR";
  "subagentRunId": string;
  "message": string;
  "code"?: string | null;
  "threadId"?: string | null;
  "runId"?: string | null;
});
export type AgUiSubagentFinished = (ThreadEnvelope) & ({
  "type": "SUBAGENT_FINISHED";
  "subagentRunId": string;
  "result"?: any;
  "outcome"?: { [key: string]: any } | null;
  "threadId"?: string | null;
  "runId"?: string | null;
});
export type AgUiSubagentStarted = (ThreadEnvelope) & ({
  "type": "SUBAGENT_STARTED";
  "subagentRunId": string;
  "name": string;
  "description"?: string | null;
  "parentSubagentRunId"?: string | null;
  "parentToolCallId"?: string | null;
  "parentMessageId"?: string | null;
  "threadId"?: string | null;
  "runId"?: string | null;
});
export type AgUiTextMessageChunk = (ThreadEnvelope) & ({
  "type": "TEXT_MESSAGE_CHUNK";
  "messageId"?: string | null;
  "role"?: "developer" | "system" | "assistant" | "user" | null;
  "delta"?: string | null;
  "name"?: string | null;
  "threadId"?: string | null;
  "runId"?: string | null;
  "subagentRunId"?: string | null;
});
export type AgUiTextMessageContent = (ThreadEnvelope) & ({
  "type": "TEXT_MESSAGE_CONTENT";
  "messageId": string;
  "delta": string;
  "threadId"?: string | null;
  "runId"?: string | null;
  "subagentRunId"?: string | null;
});
export type AgUiTextMessageEnd = (ThreadEnvelope) & ({
  "type": "TEXT_MESSAGE_END";
  "messageId": string;
  "workerAgentOutput"?: WorkerAgentOutput | null;
  "threadId"?: string | null;
  "runId"?: string | null;
  "subagentRunId"?: string | null;
});
export type AgUiTextMessageStart = (ThreadEnvelope) & ({
  "type": "TEXT_MESSAGE_START";
  "messageId": string;
  "role"?: "developer" | "system" | "assistant" | "user" | "tool" | null;
  "name"?: string | null;
  "stage"?: string | null;
  "threadId"?: string | null;
  "runId"?: string | null;
  "subagentRunId"?: string | null;
});
export type AgUiToolCallArgs = (ThreadEnvelope) & ({
  "type": "TOOL_CALL_ARGS";
  "toolCallId": string;
  "delta": string;
  "threadId"?: string | null;
  "runId"?: string | null;
  "subagentRunId"?: string | null;
});
export type AgUiToolCallChunk = (ThreadEnvelope) & ({
  "type": "TOOL_CALL_CHUNK";
  "toolCallId"?: string | null;
  "toolCallName"?: string | null;
  "parentMessageId"?: string | null;
  "delta"?: string | null;
  "threadId"?: string | null;
  "runId"?: string | null;
  "subagentRunId"?: string | null;
});
export type AgUiToolCallEnd = (ThreadEnvelope) & ({
  "type": "TOOL_CALL_END";
  "toolCallId": string;
  "threadId"?: string | null;
  "runId"?: string | null;
  "subagentRunId"?: string | null;
});
export type AgUiToolCallResult = (ThreadEnvelope) & ({
  "type": "TOOL_CALL_RESULT";
  "messageId": string;
  "toolCallId": string;
  "content"?: string | ({ [key: string]: any })[];
  "role"?: "tool" | null;
  "toolAgentOutput"?: ToolAgentOutput | null;
  "threadId"?: string | null;
  "runId"?: string | null;
  "subagentRunId"?: string | null;
});
export type AgUiToolCallStart = (ThreadEnvelope) & ({
  "type": "TOOL_CALL_START";
  "toolCallId": string;
  "toolCallName": string;
  "parentMessageId"?: string | null;
  "threadId"?: string | null;
  "runId"?: string | null;
  "subagentRunId"?: string | null;
});
export type AgentError = {
  "code": string;
  "message": string;
  "retryable"?: boolean | null;
  "details"?: { [key: string]: any } | null;
};
export type AgentHistory = {
  "type": "STATE_SNAPSHOT";
  "threadId"?: string;
  "snapshot": HistoryDay;
};
export type AgentMessage = {
  "id": string;
  "role": "developer" | "system" | "assistant" | "user" | "tool" | "activity" | "reasoning";
  "content"?: any;
  "toolCallId"?: string | null;
  "metadata"?: { [key: string]: any } | null;
};
export type AgentRun = {
  "threadId": string;
  "runId": string;
};
export type AgentTool = {
  "tool_type": "agent";
  "tool_call_id": string;
  "status": "in_progress" | "failed" | "completed";
  "name": string;
  "agent"?: string | null;
  "attachments"?: (WorkflowAttachment)[] | null;
};
export type AgentUpdatedFrame = (FrameEnvelope) & ({
  "kind": "agent.updated";
  "to_agent": string;
  "from_agent"?: string | null;
  "handoff_index"?: number | null;
});
export type AlignedStep = {
  "position": number;
  "change": "same" | "changed" | "added" | "removed";
  "before": Step | null;
  "after": Step | null;
  "fields": (FieldDiff)[];
};
export type ApiName = "executions" | "scores" | "runs" | "builds" | "sessions" | "threads" | "traces" | "workflows";
export type ApprovalEntry = {
  "requestId"?: string;
  "action"?: string;
  "status": "pending" | "granted" | "denied" | "expired";
};
export type ApprovalPayload = {
  "requestId"?: string | null;
  "action"?: string | null;
  "decidedBy"?: any;
  "reason"?: any;
};
export type AttachmentUrl = {
  "bucket": string;
  "path": string;
  "url": string;
  "expires_at"?: string;
};
export type AttributeList = {
  "attributes": (AttributeValues)[];
  "fields": (AttributeValues)[];
  "scores": (AttributeValues)[];
  "counted": number;
  "complete": boolean;
  "pending": RecordingsPending;
  "ignored_parameters": IgnoredParameters;
};
export type AttributeValues = {
  "name": string;
  "count": number;
  "distinct": number;
  "values": (ValueCount)[];
};
export type Build = {
  "build_id": string;
  "status": "queued" | "building" | "active" | "failed" | "canceled";
  "workspace_id": string;
  "configuration_id": string;
  "created_at": string;
  "reason"?: string;
};
export type BuildCompletedEvent = (RunEnvelope) & ({
  "type": "build.completed";
  "payload": BuildCompletedPayload;
});
export type BuildCompletedPayload = {
  "status": "active" | "failed" | "canceled";
  "exit_code"?: number | null;
  "duration_ms": number;
  "error"?: any;
};
export type BuildCreatedEvent = (RunEnvelope) & ({
  "type": "build.created";
  "payload": BuildStatePayload;
});
export type BuildPhaseCompletedEvent = (RunEnvelope) & ({
  "type": "build.phase.completed";
  "payload": PhaseCompletedPayload;
});
export type BuildPhaseStartedEvent = (RunEnvelope) & ({
  "type": "build.phase.started";
  "payload": PhaseStartedPayload;
});
export type BuildRequest = {
  "force_rebuild"?: boolean;
  "stream"?: boolean | null;
};
export type BuildStartedEvent = (RunEnvelope) & ({
  "type": "build.started";
  "payload": BuildStatePayload;
});
export type BuildStatePayload = {
  "status": string;
  "reason"?: "force_rebuild" | "dirty_or_missing" | "reuse_ok" | null;
  "should_build"?: boolean | null;
};
export type CallDraft = {
  "arguments": string | null;
  "answer": string | null;
};
export type Caller = {
  "user": string;
  "tenant_id": Uuid;
  "role": string;
  "scopes": (string)[];
  "expires_at": string | null;
};
export type ChainedSessionEvent = (ReplayedEvent) & ({
  "severity": string;
  "metadata": OpenPayload;
  "prevHash": string | null;
  "hash": string;
});
export type ChunkDeltaFrame = (ItemEnvelope) & ({
  "kind": "chunk.delta";
  "target": ChunkTarget;
  "chunk_index": number;
  "data": string;
  "encoding"?: "base64" | "utf8" | null;
});
export type ChunkDoneFrame = (ItemEnvelope) & ({
  "kind": "chunk.done";
  "target": ChunkTarget;
});
export type ChunkTarget = {
  "entity_kind": "tool_call" | "message";
  "entity_id": string;
  "field": string;
  "part_index"?: number | null;
};
export type Citation = UrlCitation | FileCitation | ContainerFileCitation;
export type CodeInterpreterTool = {
  "tool_type": "code_interpreter";
  "tool_call_id": string;
  "status": "in_progress" | "interpreting" | "completed";
  "container_id"?: string | null;
  "container_mode"?: "auto" | "explicit" | null;
  "attachments"?: (WorkflowAttachment)[] | null;
};
export type ComparedSide = {
  "value": string | null;
  "runs": number;
  "per_run": RunAverages;
};
export type ComparedStep = {
  "name": string | null;
  "kind": string | null;
  "before": ComparedStepSide;
  "after": ComparedStepSide;
  "cost_change_usd": number;
  "share": number | null;
  "driver": string | null;
};
export type ComparedStepSide = {
  "runs": number;
  "per_run": RunAverages;
  "models": (string)[];
};
export type Comparison = {
  "by": string | null;
  "before": ComparedSide;
  "after": ComparedSide;
  "cost_change_usd": number;
  "steps": (ComparedStep)[];
  "steps_cut": boolean;
  "pending": RecordingsPending;
  "ignored_parameters": IgnoredParameters;
};
export type ConsoleLineEvent = (RunEnvelope) & ({
  "type": "console.line";
  "payload": ConsoleLinePayload;
});
export type ConsoleLinePayload = {
  "scope": "build" | "run";
  "stream": "stdout" | "stderr";
  "level": string;
  "message": string;
  "truncated"?: boolean | null;
};
export type ContainerFileCitation = {
  "type": "container_file_citation";
  "start_index": number;
  "end_index": number;
  "container_id": string;
  "file_id": string;
  "filename"?: string | null;
  "url"?: string | null;
};
export type ConversationPage = {
  "conversations": (ConversationSummary)[];
  "next_cursor": string | null;
  "pending": RecordingsPending;
  "ignored_parameters": IgnoredParameters;
};
export type ConversationSummary = {
  "id": string | null;
  "started_at": string;
  "total": RecordingSums;
  "first": RecordingRow;
  "latest": RecordingRow;
};
export type ConversationTurn = {
  "question": string | null;
  "answer": string | null;
  "recording": RecordingRow;
};
export type ConversationTurns = {
  "id": string;
  "started_at": string;
  "total": RecordingSums;
  "turns": (ConversationTurn)[];
  "next_cursor": string | null;
  "pending": RecordingsPending;
  "ignored_parameters": IgnoredParameters;
};
export type CostPayload = {
  "costUsd"?: number | null;
  "provider"?: any;
  "model"?: any;
};
export type DayCount = {
  "day": string;
  "count": number;
};
export type DerivedDifference = {
  "what": string;
  "stored": string;
  "derived": string;
};
export type DialectEvent = DialectRunStarted | DialectStepStarted | DialectStepFinished | DialectTextMessageStart | DialectTextMessageContent | DialectTextMessageEnd | DialectToolCallResult | DialectRunFinished | DialectRunError;
export type DialectRunError = {
  "type": "RUN_ERROR";
  "threadId": string;
  "runId": string;
  "message": string;
};
export type DialectRunFinished = {
  "type": "RUN_FINISHED";
  "threadId": string;
  "runId": string;
};
export type DialectRunStarted = {
  "type": "RUN_STARTED";
  "threadId": string;
  "runId": string;
};
export type DialectStepFinished = {
  "type": "STEP_FINISHED";
  "threadId": string;
  "runId": string;
  "stepName": string;
};
export type DialectStepStarted = {
  "type": "STEP_STARTED";
  "threadId": string;
  "runId": string;
  "stepName": string;
};
export type DialectTextMessageContent = {
  "type": "TEXT_MESSAGE_CONTENT";
  "threadId": string;
  "runId": string;
  "messageId": string;
  "delta": string;
};
export type DialectTextMessageEnd = {
  "type": "TEXT_MESSAGE_END";
  "threadId": string;
  "runId": string;
  "messageId": string;
  "workerAgentOutput": WorkerAgentOutput;
};
export type DialectTextMessageStart = {
  "type": "TEXT_MESSAGE_START";
  "threadId": string;
  "runId": string;
  "messageId": string;
  "role": "assistant" | "system" | "user" | "tool";
  "stage"?: string;
};
export type DialectToolCallResult = {
  "type": "TOOL_CALL_RESULT";
  "threadId": string;
  "runId"?: string;
  "messageId": string;
  "toolCallId": string;
  "toolAgentOutput": ToolAgentOutput;
};
export type Diff = {
  "same": boolean;
  "before": DiffSide;
  "after": DiffSide;
  "change": DiffChange;
  "outcome": (FieldDiff)[];
  "counts": DiffCounts;
  "first_divergence": AlignedStep | null;
  "total": number;
  "offset": number;
  "next_offset": number | null;
  "steps": (AlignedStep)[];
};
export type DiffChange = {
  "duration_ms"?: number;
  "tokens": number;
  "cost_usd"?: number;
  "cost_is_estimated"?: boolean;
};
export type DiffCounts = {
  "same": number;
  "changed": number;
  "added": number;
  "removed": number;
};
export type DiffSide = {
  "api": string;
  "id": string;
  "run"?: string;
  "name": string;
  "status": StepState;
  "started_at": string;
  "duration_ms"?: number;
  "steps": number;
  "tokens": number;
  "cost_usd"?: number;
  "estimated_cost_usd"?: number;
  "unpriced_calls"?: number;
};
export type DownloadUrl = (StorageObject) & ({
  "url": string;
  "expires_at": string;
});
export type EngineEvent = (RunEnvelope) & ({
  "type": string;
  "payload": { [key: string]: any };
});
export type ErrorFrame = (FrameEnvelope) & ({
  "kind": "error";
  "error": WorkflowFailure;
});
export type EstimatedCost = number;
export type EventSummary = {
  "sequence": number;
  "type": string;
  "time": string;
  "preview": string;
};
export type EventSummaryPage = {
  "events": (EventSummary)[];
  "total": number;
  "types"?: (EventTypeCount)[];
};
export type EventTypeCount = {
  "type": string;
  "count": number;
};
export type ExecutionDetail = {
  "summary": ExecutionSummary;
  "steps": (ExecutionStep)[];
  "runs"?: (ExecutionRun)[];
};
export type ExecutionEvent = ExecutionStartedEvent | StepRecordedEvent | ExecutionFinishedEvent;
export type ExecutionFinishedEvent = {
  "type": "execution.finished";
  "status": "completed" | "failed";
  "completed_at": string;
  "duration_ms"?: number | null;
  "output_summary"?: any;
  "error_message"?: string | null;
  "request_id"?: string | null;
};
export type ExecutionList = {
  "executions": (ExecutionSummary)[];
  "total": number;
  "limit": number;
  "offset": number;
};
export type ExecutionRecording = {
  "events": (ExecutionEvent)[];
  "expected_sequence"?: ExpectedSequence;
};
export type ExecutionRun = {
  "run_id": string;
  "status": ExecutionStatus;
  "started_at": string;
  "completed_at"?: string;
  "duration_ms"?: number;
  "total_tokens": number;
  "total_cost_usd": number;
  "estimated_cost_usd"?: EstimatedCost;
  "error_message"?: string;
};
export type ExecutionStartedEvent = {
  "type": "execution.started";
  "started_at": string;
  "workflow_name": string;
  "workflow_id"?: string | null;
  "total_steps"?: number | null;
  "org_id"?: string | null;
  "user_id"?: string | null;
  "input_summary"?: any;
  "request_id"?: string | null;
};
export type ExecutionStatus = "pending" | "running" | "completed" | "failed" | "paused";
export type ExecutionStep = (StepTiming) & ({
  "request_id": string;
  "provider"?: string;
  "model"?: string;
  "tokens_in"?: number;
  "tokens_out"?: number;
  "cost_usd"?: number;
  "input"?: any;
  "output"?: any;
  "policies_checked"?: (string)[];
  "policies_triggered"?: (string)[];
  "error_message"?: string;
  "retry_count"?: number;
  "approval_required"?: boolean;
  "approved_by"?: string;
  "approved_at"?: string;
  "estimated_cost_usd"?: EstimatedCost;
  "parent_step_index"?: number;
  "cached_tokens"?: number;
  "tool_calls"?: (RequestedToolCall)[];
  "run_id"?: string;
  "agent"?: string;
  "system_prompt"?: string;
  "replaced"?: boolean;
  "inferred"?: (InferredPart)[];
  "substeps"?: (ExecutionSubstep)[];
});
export type ExecutionSubstep = {
  "index": number;
  "parent_index"?: number;
  "kind": string;
  "name": string;
  "status": ExecutionStatus;
  "started_at": string;
  "completed_at"?: string;
  "duration_ms"?: number;
  "agent"?: string;
  "provider"?: string;
  "model"?: string;
  "system_prompt"?: string;
  "input"?: any;
  "output"?: any;
  "error_message"?: string;
  "tokens_in"?: number;
  "tokens_out"?: number;
  "cost_usd"?: number;
  "estimated_cost_usd"?: EstimatedCost;
  "replaced"?: boolean;
  "inferred"?: (InferredPart)[];
};
export type ExecutionSummary = {
  "request_id": string;
  "workflow_name": string;
  "workflow_id"?: string;
  "status": ExecutionStatus;
  "total_steps": number;
  "completed_steps": number;
  "started_at": string;
  "completed_at"?: string;
  "duration_ms"?: number;
  "total_tokens": number;
  "total_cost_usd": number;
  "estimated_cost_usd"?: EstimatedCost;
  "partial"?: boolean;
  "tenant_id"?: string;
  "org_id"?: string;
  "user_id"?: string;
  "conversation_id"?: string;
  "error_message"?: string;
  "source"?: Source;
  "source_status"?: string;
  "input_summary"?: any;
  "output_summary"?: any;
};
export type ExpectedSequence = number;
export type ExportEnd = {
  "end": { [key: string]: any };
};
export type ExportLine = LedgerRecord | ExportOpening | ExportedHead | ExportedMark | ExportEnd;
export type ExportOpening = {
  "replay_export": number;
};
export type ExportedHead = {
  "stream": { [key: string]: any };
};
export type ExportedMark = {
  "mark": (any)[];
};
export type FailureGroup = {
  "id": string;
  "title": string;
  "step": string | null;
  "error_type": string | null;
  "count": number;
  "first_seen": string;
  "last_seen": string;
  "by_day": (DayCount)[];
  "by_release": (ReleaseCount)[];
  "trend": string;
  "is_new": boolean;
  "example": RecordingRow;
};
export type FailureList = {
  "failures": (FailureGroup)[];
  "failures_cut": boolean;
  "runs": number;
  "failed": number;
  "by_day": (DayCount)[];
  "new_since": string | null;
  "pending": RecordingsPending;
  "ignored_parameters": IgnoredParameters;
};
export type FieldDiff = {
  "field": string;
  "cut"?: boolean;
  "words"?: (WordDiff)[];
  "values"?: (ValueDiff)[];
};
export type FileCitation = {
  "type": "file_citation";
  "file_id": string;
  "filename"?: string | null;
  "index"?: number | null;
  "start_index"?: number | null;
  "end_index"?: number | null;
  "url"?: string | null;
};
export type FileSearchResult = {
  "file_id": string;
  "filename"?: string | null;
  "score"?: number | null;
  "text"?: string | null;
};
export type FileSearchTool = {
  "tool_type": "file_search";
  "tool_call_id": string;
  "status": "in_progress" | "searching" | "completed";
  "queries"?: (string)[] | null;
  "results"?: (FileSearchResult)[] | null;
  "attachments"?: (WorkflowAttachment)[] | null;
};
export type FinalFrame = (FrameEnvelope) & ({
  "kind": "final";
  "final": WorkflowResult;
});
export type FoundStep = {
  "recording": RecordingRow;
  "index": number;
  "sequence": number;
  "kind": string;
  "name": string;
  "status": string;
  "started_at": string;
  "duration_ms": number | null;
  "model": string | null;
  "tokens_in": number | null;
  "tokens_out": number | null;
  "cost_usd": number | null;
  "estimated_cost_usd": number | null;
  "error": string | null;
};
export type FoundStepPage = {
  "steps": (FoundStep)[];
  "next_cursor": string | null;
  "pending": RecordingsPending;
  "ignored_parameters": IgnoredParameters;
};
export type FrameEnvelope = {
  "schema": "public_sse_v1";
  "event_id": number;
  "stream_id": string;
  "server_timestamp": string;
  "conversation_id"?: string | null;
  "response_id"?: string | null;
  "agent"?: string | null;
  "provider_sequence_number"?: number | null;
  "workflow"?: WorkflowPosition | null;
  "scope"?: FrameScope | null;
  "notices"?: (FrameNotice)[] | null;
};
export type FrameNotice = {
  "type": "redacted" | "truncated";
  "path": string;
  "message": string;
};
export type FrameScope = {
  "type": "agent_tool";
  "tool_call_id": string;
  "tool_name"?: string | null;
  "agent"?: string | null;
};
export type FunctionTool = {
  "tool_type": "function";
  "tool_call_id": string;
  "status": "in_progress" | "failed" | "completed";
  "name": string;
  "arguments_text"?: string | null;
  "arguments_json"?: any;
  "output"?: any;
  "attachments"?: (WorkflowAttachment)[] | null;
};
export type Hash = string;
export type Health = {
  "status": "ok";
  "version": string;
};
export type HistoryDay = {
  "scope": "history_day";
  "threadId": string | null;
  "day": string | null;
  "hasMore": boolean;
  "messages": (SnapshotMessage)[];
};
export type HistoryMetadata = {
  "parts"?: (StockPart)[];
  "toolCalls"?: (HistoryToolCall)[];
  "toolCallId"?: string;
  "error"?: string;
};
export type HistoryToolCall = {
  "id": string;
  "name": string;
  "arguments": string;
  "pending": boolean;
  "error"?: string;
};
export type Id = string;
export type IgnoredParameters = (string)[];
export type ImageGenerationTool = {
  "tool_type": "image_generation";
  "tool_call_id": string;
  "status": "in_progress" | "generating" | "partial_image" | "completed";
  "revised_prompt"?: string | null;
  "format"?: string | null;
  "size"?: string | null;
  "quality"?: string | null;
  "background"?: string | null;
  "partial_image_index"?: number | null;
  "attachments"?: (WorkflowAttachment)[] | null;
};
export type InferredPart = "start" | "end" | "input" | "status" | "call";
export type ItemEnvelope = (FrameEnvelope) & ({
  "output_index": number;
  "item_id": string;
});
export type KnownRunEvent = RunQueuedEvent | BuildCreatedEvent | BuildStartedEvent | BuildPhaseStartedEvent | BuildPhaseCompletedEvent | BuildCompletedEvent | RunStartedEvent | RunPhaseStartedEvent | ConsoleLineEvent | RunValidationIssueEvent | RunTableSummaryEvent | RunValidationSummaryEvent | RunPhaseCompletedEvent | RunErrorEvent | RunCompletedEvent;
export type LangfuseBatch = {
  "batch": (LangfuseEvent)[];
};
export type LangfuseBatchReceipt = {
  "successes": (LangfuseOutcome)[];
  "errors": (LangfuseOutcome)[];
};
export type LangfuseEvent = {
  "id": string;
  "type": string;
  "body": LangfuseScore;
};
export type LangfuseOutcome = {
  "id": string;
  "status": number;
  "message"?: string;
};
export type LangfuseScore = {
  "id"?: string | null;
  "traceId"?: string | null;
  "observationId"?: string | null;
  "name"?: string | null;
  "value"?: any;
  "comment"?: string | null;
};
export type LangfuseScoreReceipt = {
  "id"?: string;
  "message"?: string;
  "accepted"?: number;
  "rejected"?: number;
  "errors"?: (LangfuseOutcome)[];
};
export type LedgerRecord = {
  "sequence": number;
  "recorded_at": string;
  "hash": string;
  "event": StoredEvent;
};
export type LifecycleFrame = (FrameEnvelope) & ({
  "kind": "lifecycle";
  "status": "queued" | "in_progress" | "completed" | "failed" | "incomplete" | "cancelled";
  "reason"?: string | null;
});
export type LlmCallPayload = {
  "callId"?: string | null;
  "provider"?: string | null;
  "model"?: string | null;
  "messages"?: ({ [key: string]: any })[] | null;
  "systemPrompt"?: string | null | (PromptBlock)[];
  "redacted"?: boolean | null;
};
export type LlmHistoryEntry = {
  "callId"?: string;
  "provider"?: string;
  "model"?: string;
  "messages"?: ({ [key: string]: any })[];
  "systemPrompt"?: string;
  "response"?: string;
  "costUsd"?: number;
  "estimated_cost_usd"?: EstimatedCost;
  "latencyMs"?: number;
};
export type LlmResponsePayload = {
  "callId"?: string | null;
  "provider"?: string | null;
  "model"?: string | null;
  "completion"?: string | null;
  "costUsd"?: number | null;
  "latencyMs"?: number | null;
  "usage"?: LlmUsage | null;
  "inputTokens"?: any;
  "outputTokens"?: any;
  "durationMs"?: any;
  "finishReason"?: any;
  "toolCalls"?: any;
  "redacted"?: boolean | null;
};
export type LlmUsage = {
  "inputTokens"?: number | null;
  "outputTokens"?: number | null;
  "cacheReadTokens"?: any;
};
export type MarkdownTexts = {
  "texts": (string)[];
};
export type MarkdownToken = {
  "type": string;
  "depth": number;
  "text"?: string;
  "url"?: string;
  "level"?: number;
  "start"?: number;
  "language"?: string;
  "align"?: string;
};
export type MarkdownTree = {
  "tokens": (MarkdownToken)[];
};
export type MarkdownTrees = {
  "trees": (MarkdownTree)[];
};
export type McpTool = {
  "tool_type": "mcp";
  "tool_call_id": string;
  "status": "in_progress" | "awaiting_approval" | "failed" | "completed";
  "tool_name": string;
  "server_label"?: string | null;
  "arguments_text"?: string | null;
  "arguments_json"?: any;
  "output"?: any;
  "attachments"?: (WorkflowAttachment)[] | null;
};
export type MemoryCheckpoint = {
  "strategy": "compact" | "summarize" | "trim";
  "trigger_reason"?: string | null;
  "tokens_before"?: number | null;
  "tokens_after"?: number | null;
  "compacted_count"?: number | null;
};
export type MemoryCheckpointFrame = (FrameEnvelope) & ({
  "kind": "memory.checkpoint";
  "checkpoint": MemoryCheckpoint;
});
export type MessageCitationFrame = (ItemEnvelope) & ({
  "kind": "message.citation";
  "content_index": number;
  "citation": Citation;
});
export type MessageDeltaFrame = (ItemEnvelope) & ({
  "kind": "message.delta";
  "content_index": number;
  "delta": string;
});
export type NewScore = {
  "name": string;
  "value"?: number;
  "label"?: string;
  "comment"?: string;
  "step"?: number;
  "run"?: string;
};
export type OpenPayload = { [key: string]: any };
export type OtherThreadEvent = {
  "type": string;
};
export type OtlpAttribute = {
  "key": string;
  "value": OtlpValue;
};
export type OtlpAttributed = {
  "attributes"?: (OtlpAttribute)[];
  "droppedAttributesCount"?: number;
};
export type OtlpLink = (OtlpAttributed) & ({
  "traceId": string;
  "spanId": string;
  "traceState"?: string;
  "flags"?: number;
});
export type OtlpLogRecord = (OtlpAttributed) & ({
  "traceId": OtlpTraceId;
  "spanId"?: OtlpSpanId;
  "flags"?: number;
  "timeUnixNano"?: OtlpUnsigned;
  "observedTimeUnixNano"?: OtlpUnsigned;
  "severityNumber"?: number;
  "severityText"?: string;
  "eventName"?: string;
  "body"?: OtlpValue;
});
export type OtlpLogsRequest = {
  "resourceLogs"?: ({
    "scopeLogs"?: ({
      "logRecords"?: (any)[] | null;
    })[] | null;
  })[] | null;
};
export type OtlpLogsResponse = {
  "partialSuccess"?: {
    "rejectedLogRecords": OtlpUnsigned;
    "errorMessage": string;
  };
};
export type OtlpResource = (OtlpAttributed) & ({
  "entityRefs"?: ({ [key: string]: any })[];
});
export type OtlpScope = (OtlpAttributed) & ({
  "name"?: string;
  "version"?: string;
});
export type OtlpSpan = (OtlpAttributed) & ({
  "traceId": OtlpTraceId;
  "spanId": OtlpSpanId;
  "parentSpanId"?: OtlpSpanId;
  "traceState"?: string;
  "flags"?: number;
  "name": string;
  "kind"?: number;
  "startTimeUnixNano": OtlpUnsigned;
  "endTimeUnixNano": OtlpUnsigned;
  "events"?: (OtlpSpanEvent)[];
  "droppedEventsCount"?: number;
  "links"?: (OtlpLink)[];
  "droppedLinksCount"?: number;
  "status"?: {
    "code"?: number;
    "message"?: string;
  };
});
export type OtlpSpanEvent = (OtlpAttributed) & ({
  "name": string;
  "timeUnixNano": OtlpUnsigned;
});
export type OtlpSpanId = string;
export type OtlpStatus = {
  "code": number;
  "message": string;
};
export type OtlpTraceId = string;
export type OtlpTracesRequest = {
  "resourceSpans"?: ({
    "scopeSpans"?: ({
      "spans"?: (any)[] | null;
    })[] | null;
  })[] | null;
};
export type OtlpTracesResponse = {
  "partialSuccess"?: {
    "rejectedSpans": OtlpUnsigned;
    "errorMessage": string;
  };
};
export type OtlpUnsigned = string;
export type OtlpValue = {
  "stringValue"?: string;
  "boolValue"?: boolean;
  "intValue"?: string;
  "doubleValue"?: number | string;
  "bytesValue"?: string;
  "arrayValue"?: {
    "values": (OtlpValue)[];
  };
  "kvlistValue"?: {
    "values": (OtlpAttribute)[];
  };
};
export type OutputItemAddedFrame = (ItemEnvelope) & ({
  "kind": "output_item.added";
  "item_type": string;
  "role"?: string | null;
  "status"?: string | null;
});
export type OutputItemDoneFrame = (ItemEnvelope) & ({
  "kind": "output_item.done";
  "item_type": string;
  "role"?: string | null;
  "status"?: string | null;
});
export type PhaseCompletedPayload = {
  "phase": string;
  "status": string;
  "duration_ms": number;
  "message"?: string | null;
};
export type PhaseStartedPayload = {
  "phase": string;
  "message"?: string | null;
};
export type Problem = {
  "type": string;
  "title": string;
  "status": number;
  "code": string;
  "detail": string;
  "parameter"?: string;
  "index"?: number;
  "field"?: string;
};
export type PromptBlock = {
  "text"?: string | null;
};
export type ReasoningSummaryDeltaFrame = (ItemEnvelope) & ({
  "kind": "reasoning_summary.delta";
  "delta": string;
  "summary_index"?: number | null;
});
export type ReasoningSummaryPartAddedFrame = (ItemEnvelope) & ({
  "kind": "reasoning_summary.part.added";
  "summary_index": number;
  "part_type"?: string | null;
  "text"?: string | null;
});
export type ReasoningSummaryPartDoneFrame = (ItemEnvelope) & ({
  "kind": "reasoning_summary.part.done";
  "summary_index": number;
  "part_type"?: string | null;
  "text": string;
});
export type Receipt = {
  "ingested": number;
  "first_sequence": number;
  "last_sequence": number;
  "head_hash": Hash;
};
export type RecordPage = {
  "events": (LedgerRecord)[];
  "next_after_sequence": number | null;
};
export type RecordedInput = {
  "threadId"?: string;
  "runId"?: string;
  "messages": (AgentMessage)[];
  "state"?: any;
  "forwardedProps"?: any;
};
export type RecordedThreadEvent = ThreadEvent | OtherThreadEvent;
export type RecordingAttributeMap = { [key: string]: string | (string)[] };
export type RecordingBucket = (RecordingSums) & ({
  "start": string;
  "groups"?: (RecordingGroup)[];
});
export type RecordingDay = (RecordingSums) & ({
  "day": string;
});
export type RecordingDetail = (RecordingRow) & ({
  "runs": (RecordingRow)[];
  "last_good": RecordingRow | null;
  "last_good_shares"?: string | null;
  "up_to_date": boolean;
  "ignored_parameters"?: IgnoredParameters;
});
export type RecordingError = {
  "message": string;
  "sequence": number;
};
export type RecordingFailureCause = {
  "id": string;
  "title": string;
  "step": string | null;
  "error_type": string | null;
  "message": string;
  "step_index": number | null;
};
export type RecordingGroup = (RecordingSums) & ({
  "value": string | null;
});
export type RecordingHit = {
  "sequence": number;
  "kind": string;
  "snippet": string;
  "parts": (SnippetPart)[];
};
export type RecordingModelShare = {
  "calls": number;
  "tokens_in": number;
  "tokens_out": number;
  "tokens": number;
  "cost_usd": number;
  "estimated_cost_usd": number;
};
export type RecordingModelSums = (RecordingSums) & ({
  "model": string | null;
  "calls": number;
});
export type RecordingPage = {
  "recordings": (RecordingRow)[];
  "next_cursor": string | null;
  "pending": RecordingsPending;
  "ignored_parameters"?: IgnoredParameters;
};
export type RecordingRow = {
  "api": string;
  "id": string;
  "run": string | null;
  "run_number"?: number;
  "run_count"?: number;
  "name": string;
  "status": string;
  "started_at": string;
  "ended_at": string | null;
  "duration_ms": number | null;
  "first_sequence": number;
  "tokens_in": number | null;
  "tokens_out": number | null;
  "tokens": number;
  "cost_usd": number | null;
  "estimated_cost_usd": number | null;
  "models": (string)[];
  "tools": (string)[];
  "conversation": string | null;
  "user": string | null;
  "error": RecordingError | null;
  "hit"?: RecordingHit;
  "incomplete"?: string;
  "question"?: string | null;
  "answer"?: string | null;
  "attributes"?: RecordingAttributeMap;
  "attributes_cut"?: boolean;
  "costliest_model"?: string | null;
  "unpriced_calls"?: number;
  "failure"?: RecordingFailureCause | null;
  "scores"?: (Score)[];
  "end_inferred"?: boolean;
};
export type RecordingStats = {
  "total": RecordingSums;
  "by_day": (RecordingDay)[];
  "by_model": (RecordingModelSums)[];
  "groups"?: (RecordingGroup)[];
  "groups_cut"?: boolean;
  "series"?: (RecordingBucket)[];
  "pending": RecordingsPending;
  "ignored_parameters"?: IgnoredParameters;
};
export type RecordingSums = {
  "count": number;
  "failures": number;
  "tokens_in": number;
  "tokens_out": number;
  "tokens": number;
  "cost_usd": number;
  "estimated_cost_usd": number;
  "unpriced_calls"?: number;
  "duration_p50_ms"?: number | null;
  "duration_p95_ms"?: number | null;
  "of_model"?: RecordingModelShare;
};
export type RecordingsPending = number;
export type RefusalDeltaFrame = (ItemEnvelope) & ({
  "kind": "refusal.delta";
  "content_index": number;
  "delta": string;
});
export type RefusalDoneFrame = (ItemEnvelope) & ({
  "kind": "refusal.done";
  "content_index": number;
  "refusal_text": string;
});
export type RelayNote = {
  "source": "request" | "agent";
  "dropped"?: (string)[];
  "whole"?: boolean;
  "more"?: boolean;
};
export type ReleaseCount = {
  "release": string | null;
  "count": number;
  "runs": number;
};
export type ReplayContext = {
  "eventIndex": number;
  "totalEvents": number;
  "cumulativeCostUsd": number;
  "estimated_cost_usd"?: EstimatedCost;
  "elapsedMs": number;
  "eventCounts": { [key: string]: number };
  "llmHistory": (LlmHistoryEntry)[];
  "toolResults": (ToolResultEntry)[];
  "pendingApprovals": (ApprovalEntry)[];
  "errorCount": number;
  "warnings": (ReplayWarning)[];
};
export type ReplayPagination = {
  "offset": number;
  "limit": number;
  "hasMore": boolean;
};
export type ReplayState = {
  "session": Session;
  "chainValid": boolean;
  "totalSteps": number;
  "steps": (ReplayStep)[];
  "pagination": ReplayPagination;
  "summary": ReplaySummary;
};
export type ReplayStep = {
  "index": number;
  "event": ReplayedEvent;
  "pairedEvent": ReplayedEvent | null;
  "pairDurationMs": number | null;
  "context"?: ReplayContext;
};
export type ReplaySummary = {
  "totalCost": number;
  "estimated_cost_usd"?: EstimatedCost;
  "totalDurationMs": number;
  "totalLlmCalls": number;
  "totalToolCalls": number;
  "totalErrors": number;
  "models": (string)[];
  "tools": (string)[];
};
export type ReplayWarning = string;
export type ReplayedEvent = {
  "id": string;
  "eventType": SessionEventType;
  "timestamp": string;
  "payload"?: OpenPayload;
};
export type RequestedToolCall = {
  "id"?: string;
  "name"?: string;
  "arguments"?: any;
};
export type Role = "viewer" | "member" | "admin" | "owner";
export type Run = {
  "id": string;
  "workspace_id": string;
  "configuration_id": string;
  "status": RunStatus;
  "created_at": string;
  "updated_at": string;
  "build_id"?: string;
};
export type RunAgentInput = {
  "threadId": TextId;
  "runId": string;
  "parentRunId"?: string | null;
  "protocolVersion"?: any;
  "messages": (AgentMessage | UnnamedMessage)[];
};
export type RunAverages = {
  "calls": number;
  "tokens_in": number;
  "tokens_out": number;
  "cost_usd": number;
  "duration_ms": number;
  "failures": number;
};
export type RunCompletedEvent = (RunEnvelope) & ({
  "type": "run.completed";
  "payload": RunCompletedPayload;
});
export type RunCompletedPayload = {
  "status": "succeeded" | "failed" | "canceled";
  "failure"?: RunFailure | null;
  "execution"?: RunExecution | null;
  "summary"?: { [key: string]: any } | null;
  "outputs"?: (RunOutput)[] | null;
};
export type RunDetail = {
  "run": Run;
  "summary": RunSummary;
};
export type RunEnvelope = {
  "created_at"?: string | null;
  "event_id"?: string | null;
  "sequence"?: number | null;
  "source"?: string | null;
  "workspace_id"?: string | null;
  "configuration_id"?: string | null;
  "run_id"?: string | null;
  "build_id"?: string | null;
};
export type RunErrorEvent = (RunEnvelope) & ({
  "type": "run.error";
  "payload": RunFailure;
});
export type RunEvent = KnownRunEvent | EngineEvent;
export type RunEventPage = {
  "events": (AdeEvent)[];
  "next_after_sequence": number | null;
};
export type RunExecution = {
  "exit_code"?: number | null;
  "started_at"?: string | null;
  "completed_at"?: string | null;
  "duration_ms"?: number | null;
};
export type RunFailure = {
  "stage": string;
  "code": string;
  "message": string;
};
export type RunOutput = {
  "object_id": string;
  "filename": string;
  "mime_type"?: string | null;
  "size_bytes"?: number | null;
};
export type RunPhaseCompletedEvent = (RunEnvelope) & ({
  "type": "run.phase.completed";
  "payload": PhaseCompletedPayload;
});
export type RunPhaseStartedEvent = (RunEnvelope) & ({
  "type": "run.phase.started";
  "payload": PhaseStartedPayload;
});
export type RunQueuedEvent = (RunEnvelope) & ({
  "type": "run.queued";
  "payload": RunStatePayload;
});
export type RunRecording = {
  "events": (RunEvent)[];
  "expected_sequence"?: ExpectedSequence;
};
export type RunRequest = {
  "mode"?: "execute" | "validate";
  "document_ids"?: (string)[] | null;
  "input_sheet_names"?: (string)[] | null;
  "force_rebuild"?: boolean;
  "stream"?: boolean | null;
};
export type RunStartedEvent = (RunEnvelope) & ({
  "type": "run.started";
  "payload": RunStatePayload;
});
export type RunState = {
  "run_id": string;
  "status": RunStatus;
};
export type RunStatePayload = {
  "status": string;
  "mode"?: "execute" | "validate" | null;
  "options"?: { [key: string]: any } | null;
  "engine_version"?: string | null;
};
export type RunStatus = "queued" | "running" | "succeeded" | "failed" | "canceled";
export type RunSummary = {
  "files": number;
  "tables": number;
  "rows": number;
  "issues_total": number;
  "issues_by_severity": { [key: string]: number };
  "duration_ms"?: number;
  "failure"?: RunFailure;
};
export type RunTableSummaryEvent = (RunEnvelope) & ({
  "type": "run.table.summary";
  "payload": TableSummaryPayload;
});
export type RunValidationIssueEvent = (RunEnvelope) & ({
  "type": "run.validation.issue";
  "payload": ValidationIssuePayload;
});
export type RunValidationSummaryEvent = (RunEnvelope) & ({
  "type": "run.validation.summary";
  "payload": ValidationSummaryPayload;
});
export type Score = {
  "name": string;
  "value"?: number;
  "label"?: string;
  "comment"?: string;
  "author": string;
  "created_at": string;
  "run"?: string;
  "sequence"?: number;
  "span_id"?: string;
  "step_name"?: string;
  "step"?: number;
};
export type ScoreEvent = {
  "type": "score";
  "api": string;
  "id": string;
  "score": Score;
};
export type ScoreList = {
  "scores": (Score)[];
  "ignored_parameters": IgnoredParameters;
};
export type ScoreStreamEvent = ScoreEvent;
export type Session = {
  "id": string;
  "agentId": string;
  "status": SessionStatus;
  "startedAt": string;
  "endedAt"?: string | null;
};
export type SessionAlertResolvedEvent = (SessionEnvelope) & ({
  "eventType": "alert_resolved";
  "payload": OpenPayload;
});
export type SessionAlertTriggeredEvent = (SessionEnvelope) & ({
  "eventType": "alert_triggered";
  "payload": OpenPayload;
});
export type SessionApprovalDeniedEvent = (SessionEnvelope) & ({
  "eventType": "approval_denied";
  "payload": ApprovalPayload;
});
export type SessionApprovalExpiredEvent = (SessionEnvelope) & ({
  "eventType": "approval_expired";
  "payload": ApprovalPayload;
});
export type SessionApprovalGrantedEvent = (SessionEnvelope) & ({
  "eventType": "approval_granted";
  "payload": ApprovalPayload;
});
export type SessionApprovalRequestedEvent = (SessionEnvelope) & ({
  "eventType": "approval_requested";
  "payload": ApprovalPayload;
});
export type SessionCostTrackedEvent = (SessionEnvelope) & ({
  "eventType": "cost_tracked";
  "payload": CostPayload;
});
export type SessionCustomEvent = (SessionEnvelope) & ({
  "eventType": "custom";
  "payload": OpenPayload;
});
export type SessionDecisionEvent = (SessionEnvelope) & ({
  "eventType": "decision";
  "payload": OpenPayload;
});
export type SessionEndedEvent = (SessionEnvelope) & ({
  "eventType": "session_ended";
  "payload": SessionEndedPayload;
});
export type SessionEndedPayload = {
  "reason"?: string | null;
};
export type SessionEnvelope = {
  "sessionId": TextId;
  "agentId": string;
  "timestamp"?: string | null;
  "severity"?: "debug" | "info" | "warn" | "warning" | "error" | "critical" | null;
  "metadata"?: OpenPayload | null;
  "id"?: string | null;
};
export type SessionErrorEvent = (SessionEnvelope) & ({
  "eventType": "error";
  "payload": OpenPayload;
});
export type SessionEvent = SessionStartedEvent | SessionLlmCallEvent | SessionLlmResponseEvent | SessionToolCallEvent | SessionToolResponseEvent | SessionToolErrorEvent | SessionApprovalRequestedEvent | SessionApprovalGrantedEvent | SessionApprovalDeniedEvent | SessionApprovalExpiredEvent | SessionCostTrackedEvent | SessionFormSubmittedEvent | SessionFormCompletedEvent | SessionFormExpiredEvent | SessionAlertTriggeredEvent | SessionAlertResolvedEvent | SessionErrorEvent | SessionDecisionEvent | SessionObservationEvent | SessionCustomEvent | SessionEndedEvent;
export type SessionEventReceipt = {
  "id": string;
  "hash": Hash;
};
export type SessionEventType = "session_started" | "session_ended" | "llm_call" | "llm_response" | "tool_call" | "tool_response" | "error" | "decision" | "observation" | "custom" | "tool_error" | "approval_requested" | "approval_granted" | "approval_denied" | "approval_expired" | "cost_tracked" | "form_submitted" | "form_completed" | "form_expired" | "alert_triggered" | "alert_resolved";
export type SessionFormCompletedEvent = (SessionEnvelope) & ({
  "eventType": "form_completed";
  "payload": OpenPayload;
});
export type SessionFormExpiredEvent = (SessionEnvelope) & ({
  "eventType": "form_expired";
  "payload": OpenPayload;
});
export type SessionFormSubmittedEvent = (SessionEnvelope) & ({
  "eventType": "form_submitted";
  "payload": OpenPayload;
});
export type SessionList = {
  "sessions": (SessionTotals)[];
  "total": number;
  "hasMore": boolean;
};
export type SessionLlmCallEvent = (SessionEnvelope) & ({
  "eventType": "llm_call";
  "payload": LlmCallPayload;
});
export type SessionLlmResponseEvent = (SessionEnvelope) & ({
  "eventType": "llm_response";
  "payload": LlmResponsePayload;
});
export type SessionObservationEvent = (SessionEnvelope) & ({
  "eventType": "observation";
  "payload": OpenPayload;
});
export type SessionReceipt = {
  "ingested": number;
  "events": (SessionEventReceipt)[];
};
export type SessionRecording = {
  "events": (SessionEvent)[];
  "expected_sequence"?: ExpectedSequence;
};
export type SessionStartedEvent = (SessionEnvelope) & ({
  "eventType": "session_started";
  "payload": SessionStartedPayload;
});
export type SessionStartedPayload = {
  "agentName"?: string | null;
  "tags"?: (string)[] | null;
};
export type SessionStatus = "active" | "completed" | "error";
export type SessionTimeline = {
  "events": (ChainedSessionEvent)[];
  "chainValid": boolean;
};
export type SessionToolCallEvent = (SessionEnvelope) & ({
  "eventType": "tool_call";
  "payload": ToolCallPayload;
});
export type SessionToolErrorEvent = (SessionEnvelope) & ({
  "eventType": "tool_error";
  "payload": ToolOutcomePayload;
});
export type SessionToolResponseEvent = (SessionEnvelope) & ({
  "eventType": "tool_response";
  "payload": ToolOutcomePayload;
});
export type SessionTotals = (Session) & ({
  "agentName"?: string;
  "eventCount": number;
  "toolCallCount": number;
  "llmCallCount": number;
  "errorCount": number;
  "totalCostUsd": number;
  "estimated_cost_usd"?: EstimatedCost;
  "partial"?: boolean;
  "totalInputTokens": number;
  "totalOutputTokens": number;
  "tags": (string)[];
});
export type SignIn = {
  "authorization_url": string | null;
};
export type SignInCode = {
  "code": string;
  "code_verifier": string;
  "redirect_uri": string;
  "nonce": string;
};
export type SignInToken = {
  "token": string;
  "expires_at": string;
};
export type SnapshotMessage = {
  "id": string;
  "seq": number;
  "role": "user" | "assistant" | "system" | "tool";
  "content": string;
  "metadata"?: { [key: string]: any };
  "timestamp": string;
};
export type SnippetPart = {
  "text": string;
  "match": boolean;
};
export type Source = "executions" | "runs" | "sessions" | "threads" | "traces" | "workflows";
export type Step = {
  "index": number;
  "parent": number | null;
  "depth": number;
  "has_children": boolean;
  "kind": StepKind;
  "name": string;
  "status": StepState;
  "started_at": string;
  "ended_at"?: string;
  "duration_ms"?: number;
  "sequence": number;
  "end_sequence"?: number;
  "run"?: string;
  "agent"?: string;
  "provider"?: string;
  "model"?: string;
  "tokens_in"?: number;
  "tokens_out"?: number;
  "cached_tokens"?: number;
  "cache_write_tokens"?: number;
  "reasoning_tokens"?: number;
  "first_token_ms"?: number;
  "cost_usd"?: number;
  "estimated_cost_usd"?: number;
  "unpriced_reason"?: string;
  "preview"?: string;
  "error"?: string;
  "error_type"?: string;
  "replaced"?: boolean;
  "inferred"?: (InferredPart)[];
  "approval"?: StepApproval;
  "content"?: StepContent;
};
export type StepApproval = {
  "status": "requested" | "granted" | "denied" | "expired";
  "decided_by"?: string;
  "reason"?: string;
};
export type StepAttachment = {
  "name": string;
  "object_id"?: string;
  "bucket"?: string;
  "path"?: string;
};
export type StepChoice = {
  "output"?: StepValue;
  "reasoning"?: string;
  "refusal"?: string;
  "tool_calls"?: (StepToolCall)[];
  "finish_reason"?: string;
};
export type StepContent = {
  "system_prompt"?: string;
  "messages"?: (StepMessage)[];
  "input"?: StepValue;
  "reasoning"?: string;
  "output"?: StepValue;
  "tool_calls"?: (StepToolCall)[];
  "finish_reason"?: string;
  "error"?: string;
  "error_code"?: string;
  "traceback"?: string;
  "error_status"?: number;
  "refusal"?: string;
  "choices"?: (StepChoice)[];
  "documents"?: (StepDocument)[];
  "parameters"?: StepValue;
  "tools"?: (StepOfferedTool)[];
  "output_schema"?: StepValue;
  "response_id"?: string;
  "raw_response"?: StepValue;
  "estimate"?: StepEstimate;
  "details"?: StepValue;
  "cut"?: boolean;
  "attachments"?: (StepAttachment)[];
  "links"?: (StepLink)[];
};
export type StepDocument = {
  "id"?: string;
  "text"?: string;
  "score"?: number;
  "metadata"?: StepValue;
};
export type StepEstimate = {
  "source": string;
  "lines": (StepEstimateLine)[];
};
export type StepEstimateLine = {
  "what": string;
  "count": number;
  "price_usd": number;
  "per": number;
  "usd": number;
};
export type StepKind = "step" | "agent" | "model" | "tool" | "message" | "approval" | "error" | "note";
export type StepLink = {
  "title": string;
  "url"?: string;
};
export type StepMessage = {
  "role": string;
  "parts": (StepValue)[];
  "tool_calls"?: (StepToolCall)[];
  "tool_call_id"?: string;
};
export type StepOfferedTool = {
  "name": string;
  "description"?: string;
  "parameters"?: StepValue;
};
export type StepPage = {
  "sequence": number;
  "chain_valid": boolean;
  "status": StepState;
  "started_at": string;
  "latest_at": string;
  "cause": number | null;
  "output"?: StepValue;
  "error"?: string;
  "unpriced_calls"?: number;
  "end_is_inferred"?: boolean;
  "selected": number | null;
  "total": number;
  "offset": number;
  "next_offset": number | null;
  "steps": (Step)[];
};
export type StepRecordedEvent = {
  "type": "step.recorded";
  "step_index": number;
  "step_name": string;
  "status": StepStatus;
  "started_at"?: string | null;
  "completed_at"?: string | null;
  "duration_ms"?: number | null;
  "provider"?: string | null;
  "model"?: string | null;
  "tokens_in"?: number | null;
  "tokens_out"?: number | null;
  "cost_usd"?: number | null;
  "input"?: any;
  "output"?: any;
  "policies_checked"?: (string)[] | null;
  "policies_triggered"?: (string)[] | null;
  "error_message"?: string | null;
  "retry_count"?: number | null;
  "approval_required"?: boolean | null;
  "approved_by"?: string | null;
  "approved_at"?: string | null;
  "request_id"?: string | null;
};
export type StepState = "pending" | "running" | "waiting" | "completed" | "failed" | "cancelled" | "unfinished";
export type StepStatus = "pending" | "running" | "completed" | "failed" | "paused";
export type StepTiming = {
  "step_index": number;
  "step_name": string;
  "status": StepStatus;
  "started_at": string;
  "completed_at"?: string;
  "duration_ms"?: number;
};
export type StepToolCall = {
  "id"?: string;
  "name": string;
  "arguments"?: StepValue;
};
export type StepValue = {
  "format": "text" | "json" | "image";
  "text": string;
};
export type StockBinaryPart = {
  "type": "binary";
  "mimeType": string;
  "data"?: string;
  "url"?: string;
  "filename"?: string;
};
export type StockContext = {
  "description": string;
  "value": string;
};
export type StockCount = number;
export type StockFunction = {
  "name": string;
  "arguments": string;
};
export type StockInput = {
  "protocolVersion"?: string;
  "parentRunId"?: string;
  "tools"?: (StockTool)[];
  "context"?: (StockContext)[];
  "resume"?: (StockResume)[];
};
export type StockInterrupt = {
  "id": string;
  "reason": string;
  "message"?: string;
  "toolCallId"?: string;
  "responseSchema"?: { [key: string]: any };
  "expiresAt"?: string;
  "subagentRunId"?: string;
  "metadata"?: { [key: string]: any };
};
export type StockMediaPart = {
  "type": "image" | "audio" | "video" | "document";
  "id"?: string;
  "source": StockSource;
  "metadata"?: StockValue;
};
export type StockMessage = {
  "id": string;
  "role": "developer" | "system" | "assistant" | "user" | "tool" | "activity" | "reasoning";
  "content"?: string | (StockPart)[] | { [key: string]: any };
  "name"?: string;
  "toolCalls"?: (StockToolCall)[];
  "toolCallId"?: string;
  "error"?: string;
  "activityType"?: string;
  "encryptedValue"?: string;
  "subagentRunId"?: string;
  "metadata"?: { [key: string]: any };
};
export type StockPart = StockTextPart | StockMediaPart | StockBinaryPart;
export type StockPatchOperation = {
  "op": "add" | "remove" | "replace" | "move" | "copy" | "test";
  "path": StockPointer;
};
export type StockPointer = string;
export type StockResume = {
  "interruptId": string;
  "status": "resolved" | "cancelled";
  "payload"?: any;
  "metadata"?: { [key: string]: any };
};
export type StockRunOutcome = {
  "type": "success" | "interrupt" | "cancelled";
  "pendingToolCallIds"?: (string)[];
  "interrupts"?: (StockInterrupt)[];
};
export type StockShapes = StockMessage | StockPatchOperation | StockInput | StockRunOutcome | StockSubagentOutcome | StockUsage;
export type StockSource = {
  "type": "data" | "url" | "file";
  "value": string;
  "mimeType"?: string;
  "provider"?: string;
};
export type StockSubagentOutcome = {
  "type": "success" | "suspended";
  "interruptIds"?: (string)[];
};
export type StockTextPart = {
  "type": "text";
  "id"?: string;
  "text": string;
  "metadata"?: StockValue;
};
export type StockTool = {
  "name": string;
  "description": string;
  "metadata"?: { [key: string]: any };
};
export type StockToolCall = {
  "id": string;
  "type"?: "function";
  "function": StockFunction;
  "encryptedValue"?: string;
  "metadata"?: { [key: string]: any };
};
export type StockUsage = {
  "provider"?: string;
  "model"?: string;
  "inputTokens"?: StockCount;
  "outputTokens"?: StockCount;
  "totalTokens"?: StockCount;
  "reasoningTokens"?: StockCount;
  "cachedInputTokens"?: StockCount;
  "cacheWriteInputTokens"?: StockCount;
};
export type StockValue = any;
export type StorageObject = {
  "object_id": string;
  "bucket": string;
  "path": string;
  "filename": string;
  "mime_type": string;
  "size_bytes": number;
};
export type StoredEvent = { [key: string]: any };
export type StoredScore = ScoreStreamEvent;
export type StoredTraceEvents = (TraceEvent)[];
export type StreamHead = {
  "api": ApiName;
  "id": string;
  "status": string;
  "closed": boolean;
  "last_sequence": number;
  "head_hash": string;
  "size_bytes": number;
  "created_at": string;
  "updated_at": string;
  "owner"?: string;
};
export type StreamPage = {
  "streams": (StreamHead)[];
  "next_cursor": string | null;
};
export type StreamTicket = {
  "ticket": string;
  "expires_at": string;
};
export type TableSummaryPayload = {
  "table_id": string;
  "source_file": string;
  "source_sheet"?: string | null;
  "row_count": number;
  "column_count": number;
  "validation"?: TableValidation | null;
};
export type TableValidation = {
  "total": number;
  "by_severity": { [key: string]: number };
};
export type TextId = string;
export type ThreadEnvelope = {
  "timestamp"?: number | null;
  "rawEvent"?: any;
  "metadata"?: AgUiMetadata | null;
};
export type ThreadEvent = AgUiRunStarted | AgUiMessagesSnapshot | AgUiStepStarted | AgUiReasoningStart | AgUiReasoningMessageStart | AgUiReasoningMessageContent | AgUiReasoningMessageEnd | AgUiReasoningMessageChunk | AgUiReasoningEnd | AgUiReasoningEncryptedValue | AgUiToolCallStart | AgUiToolCallArgs | AgUiToolCallEnd | AgUiToolCallChunk | AgUiToolCallResult | AgUiStateSnapshot | AgUiStateDelta | AgUiActivitySnapshot | AgUiActivityDelta | AgUiSubagentStarted | AgUiSubagentFinished | AgUiSubagentError | AgUiRaw | AgUiCustom | AgUiTextMessageStart | AgUiTextMessageContent | AgUiTextMessageEnd | AgUiTextMessageChunk | AgUiStepFinished | AgUiRunError | AgUiRunFinished;
export type ThreadPage = {
  "threads": (ThreadSummary)[];
  "next_cursor": string | null;
};
export type ThreadRecording = {
  "events": (RecordedThreadEvent)[];
  "expected_sequence"?: ExpectedSequence;
};
export type ThreadSummary = {
  "threadId": string;
  "status": "idle" | "running" | "completed" | "failed" | "canceled";
  "waiting"?: boolean;
  "preview": string;
  "messageCount": number;
  "createdAt": string;
  "updatedAt": string;
};
export type TimelineEntry = (StepTiming) & ({
  "has_error": boolean;
  "has_approval": boolean;
});
export type ToolAgentOutput = {
  "tool_name": string;
  "tool_call_id": string;
  "tool_call_args"?: { [key: string]: any } | null;
  "status": "success" | "partial" | "failure";
  "result_summary": string;
  "ui_hints"?: { [key: string]: any } | null;
  "error"?: AgentError | null;
};
export type ToolApprovalFrame = (ItemEnvelope) & ({
  "kind": "tool.approval";
  "tool_call_id": string;
  "tool_name": string;
  "approved": boolean;
  "tool_type"?: "mcp" | null;
  "server_label"?: string | null;
  "approval_request_id"?: string | null;
  "reason"?: string | null;
});
export type ToolArgumentsDeltaFrame = (ItemEnvelope) & ({
  "kind": "tool.arguments.delta";
  "tool_call_id": string;
  "tool_type": "function" | "agent" | "mcp";
  "tool_name": string;
  "delta": string;
});
export type ToolArgumentsDoneFrame = (ItemEnvelope) & ({
  "kind": "tool.arguments.done";
  "tool_call_id": string;
  "tool_type": "function" | "agent" | "mcp";
  "tool_name": string;
  "arguments_text": string;
  "arguments_json"?: any;
});
export type ToolCallPayload = {
  "callId"?: string | null;
  "toolName"?: string | null;
  "arguments"?: any;
};
export type ToolCodeDeltaFrame = (ItemEnvelope) & ({
  "kind": "tool.code.delta";
  "tool_call_id": string;
  "delta": string;
});
export type ToolCodeDoneFrame = (ItemEnvelope) & ({
  "kind": "tool.code.done";
  "tool_call_id": string;
  "code": string;
});
export type ToolOutcomePayload = {
  "callId"?: string | null;
  "toolName"?: string | null;
  "result"?: any;
  "error"?: any;
  "durationMs"?: number | null;
};
export type ToolOutputFrame = (ItemEnvelope) & ({
  "kind": "tool.output";
  "tool_call_id": string;
  "tool_type": "web_search" | "file_search" | "code_interpreter" | "image_generation" | "function" | "mcp" | "agent";
  "output": any;
  "attachments"?: (WorkflowAttachment)[] | null;
});
export type ToolResultEntry = {
  "callId"?: string;
  "toolName"?: string;
  "arguments"?: any;
  "completed": boolean;
  "failed"?: boolean;
  "result"?: any;
  "error"?: any;
  "durationMs"?: number;
};
export type ToolState = WebSearchTool | FileSearchTool | CodeInterpreterTool | ImageGenerationTool | FunctionTool | McpTool | AgentTool;
export type ToolStatusFrame = (ItemEnvelope) & ({
  "kind": "tool.status";
  "tool": ToolState;
  "attachments"?: (WorkflowAttachment)[] | null;
});
export type TraceEnvelope = {
  "resource": OtlpResource;
  "resourceSchemaUrl"?: string;
  "scope": OtlpScope;
  "scopeSchemaUrl"?: string;
};
export type TraceEvent = TraceSpanEvent | TraceLogEvent;
export type TraceLogEvent = (TraceEnvelope) & ({
  "type": "log";
  "logRecord": OtlpLogRecord;
});
export type TraceSpanEvent = (TraceEnvelope) & ({
  "type": "span";
  "span": OtlpSpan;
});
export type UnnamedMessage = {
  "id"?: null;
  "role": "developer" | "system" | "assistant" | "user" | "tool" | "activity" | "reasoning";
  "toolCallId"?: string | null;
  "metadata"?: { [key: string]: any } | null;
};
export type Upload = {
  "file": string;
};
export type UrlCitation = {
  "type": "url_citation";
  "start_index": number;
  "end_index": number;
  "url": string;
  "title"?: string | null;
};
export type Uuid = string;
export type ValidationIssuePayload = {
  "severity": string;
  "code": string;
  "field"?: string | null;
  "row"?: number | null;
  "message": string;
};
export type ValidationSummaryPayload = {
  "issues_total": number;
  "issues_by_severity": { [key: string]: number };
};
export type ValueCount = {
  "value": string;
  "count": number;
};
export type ValueDiff = {
  "path": string;
  "change": "changed" | "added" | "removed";
  "before"?: string;
  "after"?: string;
  "words"?: (WordDiff)[];
};
export type Verification = {
  "valid": boolean;
  "last_sequence": number;
  "head_hash": string;
  "broken_at"?: number;
  "reason"?: string;
  "differences"?: (DerivedDifference)[];
  "unchecked"?: string;
};
export type WebSearchTool = {
  "tool_type": "web_search";
  "tool_call_id": string;
  "status": "in_progress" | "searching" | "completed";
  "query"?: string | null;
  "sources"?: (any)[] | null;
  "attachments"?: (WorkflowAttachment)[] | null;
};
export type WordDiff = {
  "change": "same" | "added" | "removed";
  "text": string;
};
export type WorkerAgentOutput = {
  "status": "success" | "partial_success" | "failed";
  "answer": string;
  "key_points"?: (string)[] | null;
  "result_type"?: string | null;
  "suggested_actions"?: (string)[] | null;
  "error"?: AgentError | null;
  "ui_hints"?: { [key: string]: any } | null;
};
export type WorkflowAttachment = {
  "object_id": string;
  "filename": string;
  "mime_type"?: string | null;
  "size_bytes"?: number | null;
  "url"?: string | null;
  "tool_call_id"?: string | null;
};
export type WorkflowFailure = {
  "message": string;
  "source": "provider" | "server";
  "is_retryable": boolean;
  "code"?: string | null;
};
export type WorkflowFrame = LifecycleFrame | MemoryCheckpointFrame | AgentUpdatedFrame | OutputItemAddedFrame | OutputItemDoneFrame | MessageDeltaFrame | MessageCitationFrame | RefusalDeltaFrame | RefusalDoneFrame | ReasoningSummaryPartAddedFrame | ReasoningSummaryDeltaFrame | ReasoningSummaryPartDoneFrame | ToolStatusFrame | ToolApprovalFrame | ToolArgumentsDeltaFrame | ToolArgumentsDoneFrame | ToolCodeDeltaFrame | ToolCodeDoneFrame | ToolOutputFrame | ChunkDeltaFrame | ChunkDoneFrame | ErrorFrame | FinalFrame;
export type WorkflowPosition = {
  "workflow_key"?: string | null;
  "workflow_run_id"?: string | null;
  "stage_name"?: string | null;
  "step_name"?: string | null;
  "step_agent"?: string | null;
  "parallel_group"?: string | null;
  "branch_index"?: number | null;
};
export type WorkflowRecording = {
  "events": (WorkflowFrame)[];
  "conversation_id"?: string | null;
  "expected_sequence"?: ExpectedSequence;
};
export type WorkflowReplayPage = {
  "workflow_run_id": string;
  "conversation_id": string;
  "items": (WorkflowFrame)[];
  "next_cursor": string | null;
};
export type WorkflowResult = {
  "status": "completed" | "failed" | "incomplete" | "refused" | "cancelled";
  "response_text"?: string | null;
  "structured_output"?: any;
  "reasoning_summary_text"?: string | null;
  "refusal_text"?: string | null;
  "usage"?: WorkflowUsage | null;
  "attachments"?: (WorkflowAttachment)[] | null;
};
export type WorkflowUsage = {
  "input_tokens"?: number | null;
  "output_tokens"?: number | null;
  "total_tokens"?: number | null;
};
/** By operationId. `body` is the JSON of a success, and `item` one of a stream's events. */
export type Operations = {
  "getCaller": {
    method: "GET";
    path: "/api/v1/access/me";
    query: {};
    request: never;
    body: Caller;
    item: never;
  };
  "getSignIn": {
    method: "GET";
    path: "/api/v1/access/sign-in";
    query: {};
    request: never;
    body: SignIn;
    item: never;
  };
  "redeemSignInCode": {
    method: "POST";
    path: "/api/v1/access/sign-in";
    query: {};
    request: SignInCode;
    body: SignInToken;
    item: never;
  };
  "getApiContract": {
    method: "GET";
    path: "/openapi/{api}.json";
    query: {};
    request: never;
    body: { [key: string]: any };
    item: never;
  };
  "listExecutions": {
    method: "GET";
    path: "/api/v1/executions";
    query: {
      "limit"?: number;
      "offset"?: number;
      "status"?: ExecutionStatus;
      "workflow_id"?: string;
      "start_time"?: string;
      "end_time"?: string;
      "source"?: "executions" | "runs" | "sessions" | "threads" | "traces" | "workflows" | "all";
    };
    request: never;
    body: ExecutionList;
    item: never;
  };
  "getExecution": {
    method: "GET";
    path: "/api/v1/executions/{id}";
    query: {
      "source"?: "executions" | "runs" | "sessions" | "threads" | "traces" | "workflows";
    };
    request: never;
    body: ExecutionDetail;
    item: never;
  };
  "deleteExecution": {
    method: "DELETE";
    path: "/api/v1/executions/{id}";
    query: {};
    request: never;
    body: never;
    item: never;
  };
  "recordExecutionEvents": {
    method: "POST";
    path: "/api/v1/executions/{id}/events";
    query: {};
    request: ExecutionRecording;
    body: Receipt;
    item: never;
  };
  "listExecutionSteps": {
    method: "GET";
    path: "/api/v1/executions/{id}/steps";
    query: {
      "source"?: "executions" | "runs" | "sessions" | "threads" | "traces" | "workflows";
    };
    request: never;
    body: (ExecutionStep)[];
    item: never;
  };
  "getExecutionStep": {
    method: "GET";
    path: "/api/v1/executions/{id}/steps/{stepIndex}";
    query: {
      "source"?: "executions" | "runs" | "sessions" | "threads" | "traces" | "workflows";
    };
    request: never;
    body: ExecutionStep;
    item: never;
  };
  "getExecutionTimeline": {
    method: "GET";
    path: "/api/v1/executions/{id}/timeline";
    query: {
      "source"?: "executions" | "runs" | "sessions" | "threads" | "traces" | "workflows";
    };
    request: never;
    body: (TimelineEntry)[];
    item: never;
  };
  "exportExecution": {
    method: "GET";
    path: "/api/v1/executions/{id}/export";
    query: {
      "format"?: "json";
      "include_input"?: boolean;
      "include_output"?: boolean;
      "include_policies"?: boolean;
      "source"?: "executions" | "runs" | "sessions" | "threads" | "traces" | "workflows";
    };
    request: never;
    body: ExecutionDetail;
    item: never;
  };
  "listStreams": {
    method: "GET";
    path: "/api/v1/ledger/streams";
    query: {
      "api"?: ApiName;
      "status"?: Id;
      "start_time"?: string;
      "end_time"?: string;
      "limit"?: number;
      "cursor"?: string;
    };
    request: never;
    body: StreamPage;
    item: never;
  };
  "getStream": {
    method: "GET";
    path: "/api/v1/ledger/streams/{api}/{id}";
    query: {};
    request: never;
    body: StreamHead;
    item: never;
  };
  "deleteStream": {
    method: "DELETE";
    path: "/api/v1/ledger/streams/{api}/{id}";
    query: {};
    request: never;
    body: never;
    item: never;
  };
  "getStreamEvents": {
    method: "GET";
    path: "/api/v1/ledger/streams/{api}/{id}/events";
    query: {
      "after_sequence"?: number;
      "limit"?: number;
      "stream"?: boolean;
    };
    request: never;
    body: RecordPage;
    item: StoredEvent;
  };
  "getStreamTicket": {
    method: "GET";
    path: "/api/v1/ledger/streams/{api}/{id}/ticket";
    query: {};
    request: never;
    body: StreamTicket;
    item: never;
  };
  "verifyStream": {
    method: "GET";
    path: "/api/v1/ledger/streams/{api}/{id}/verify";
    query: {};
    request: never;
    body: Verification;
    item: never;
  };
  "exportStream": {
    method: "GET";
    path: "/api/v1/ledger/streams/{api}/{id}/export";
    query: {};
    request: never;
    body: never;
    item: ExportLine;
  };
  "listAttributes": {
    method: "GET";
    path: "/api/v1/attributes";
    query: {
      "q"?: string;
      "api"?: (Source)[];
      "status"?: ("pending" | "running" | "waiting" | "paused" | "completed" | "failed" | "cancelled")[];
      "start_time"?: string;
      "end_time"?: string;
      "name"?: string;
      "model"?: string;
      "tool"?: string;
      "conversation"?: string;
      "user"?: string;
      "unit"?: "run" | "recording";
      "attribute"?: (string)[];
      "score"?: (string)[];
      "failure"?: string;
      "of"?: string;
      "containing"?: string;
      "limit"?: number;
    };
    request: never;
    body: AttributeList;
    item: never;
  };
  "compareRuns": {
    method: "GET";
    path: "/api/v1/comparison";
    query: {
      "q"?: string;
      "api"?: (Source)[];
      "status"?: ("pending" | "running" | "waiting" | "paused" | "completed" | "failed" | "cancelled")[];
      "start_time"?: string;
      "end_time"?: string;
      "name"?: string;
      "model"?: string;
      "tool"?: string;
      "conversation"?: string;
      "user"?: string;
      "unit"?: "run" | "recording";
      "attribute"?: (string)[];
      "score"?: (string)[];
      "failure"?: string;
      "by"?: string;
      "before"?: string;
      "after"?: string;
      "at"?: string;
    };
    request: never;
    body: Comparison;
    item: never;
  };
  "listFailures": {
    method: "GET";
    path: "/api/v1/failures";
    query: {
      "q"?: string;
      "api"?: (Source)[];
      "status"?: ("pending" | "running" | "waiting" | "paused" | "completed" | "failed" | "cancelled")[];
      "start_time"?: string;
      "end_time"?: string;
      "name"?: string;
      "model"?: string;
      "tool"?: string;
      "conversation"?: string;
      "user"?: string;
      "unit"?: "run" | "recording";
      "attribute"?: (string)[];
      "score"?: (string)[];
      "failure"?: string;
      "time_zone"?: string;
      "new_since"?: string;
      "limit"?: number;
    };
    request: never;
    body: FailureList;
    item: never;
  };
  "findSteps": {
    method: "GET";
    path: "/api/v1/steps";
    query: {
      "q"?: string;
      "api"?: (Source)[];
      "status"?: ("pending" | "running" | "waiting" | "paused" | "completed" | "failed" | "cancelled")[];
      "start_time"?: string;
      "end_time"?: string;
      "name"?: string;
      "model"?: string;
      "tool"?: string;
      "conversation"?: string;
      "user"?: string;
      "unit"?: "run" | "recording";
      "attribute"?: (string)[];
      "score"?: (string)[];
      "failure"?: string;
      "kind"?: "step" | "agent" | "model" | "tool" | "approval" | "error";
      "step_name"?: string;
      "step_status"?: "pending" | "running" | "waiting" | "completed" | "failed" | "cancelled" | "unfinished";
      "min_duration_ms"?: number;
      "sort"?: "time" | "duration" | "cost";
      "limit"?: number;
      "cursor"?: string;
    };
    request: never;
    body: FoundStepPage;
    item: never;
  };
  "listConversations": {
    method: "GET";
    path: "/api/v1/conversations";
    query: {
      "q"?: string;
      "api"?: (Source)[];
      "status"?: ("pending" | "running" | "waiting" | "paused" | "completed" | "failed" | "cancelled")[];
      "start_time"?: string;
      "end_time"?: string;
      "name"?: string;
      "model"?: string;
      "tool"?: string;
      "conversation"?: string;
      "user"?: string;
      "unit"?: "run" | "recording";
      "attribute"?: (string)[];
      "score"?: (string)[];
      "failure"?: string;
      "limit"?: number;
      "cursor"?: string;
    };
    request: never;
    body: ConversationPage;
    item: never;
  };
  "getConversation": {
    method: "GET";
    path: "/api/v1/conversations/{id}";
    query: {
      "q"?: string;
      "api"?: (Source)[];
      "status"?: ("pending" | "running" | "waiting" | "paused" | "completed" | "failed" | "cancelled")[];
      "start_time"?: string;
      "end_time"?: string;
      "name"?: string;
      "model"?: string;
      "tool"?: string;
      "conversation"?: string;
      "user"?: string;
      "unit"?: "run" | "recording";
      "attribute"?: (string)[];
      "score"?: (string)[];
      "failure"?: string;
      "limit"?: number;
      "cursor"?: string;
    };
    request: never;
    body: ConversationTurns;
    item: never;
  };
  "listScores": {
    method: "GET";
    path: "/api/v1/recordings/{api}/{id}/scores";
    query: {};
    request: never;
    body: ScoreList;
    item: never;
  };
  "addScore": {
    method: "POST";
    path: "/api/v1/recordings/{api}/{id}/scores";
    query: {};
    request: NewScore;
    body: Score;
    item: never;
  };
  "addLangfuseScores": {
    method: "POST";
    path: "/api/public/scores";
    query: {};
    request: LangfuseScore | (LangfuseScore)[];
    body: LangfuseScoreReceipt;
    item: never;
  };
  "ingestLangfuseScores": {
    method: "POST";
    path: "/api/public/ingestion";
    query: {};
    request: LangfuseBatch;
    body: LangfuseBatchReceipt;
    item: never;
  };
  "listRecordings": {
    method: "GET";
    path: "/api/v1/recordings";
    query: {
      "q"?: string;
      "api"?: (Source)[];
      "status"?: ("pending" | "running" | "waiting" | "paused" | "completed" | "failed" | "cancelled")[];
      "start_time"?: string;
      "end_time"?: string;
      "name"?: string;
      "model"?: string;
      "tool"?: string;
      "conversation"?: string;
      "user"?: string;
      "unit"?: "run" | "recording";
      "attribute"?: (string)[];
      "score"?: (string)[];
      "failure"?: string;
      "sort"?: "time" | "cost" | "duration";
      "order"?: "desc" | "asc";
      "limit"?: number;
      "cursor"?: string;
    };
    request: never;
    body: RecordingPage;
    item: never;
  };
  "getRecordingStats": {
    method: "GET";
    path: "/api/v1/recordings/stats";
    query: {
      "q"?: string;
      "api"?: (Source)[];
      "status"?: ("pending" | "running" | "waiting" | "paused" | "completed" | "failed" | "cancelled")[];
      "start_time"?: string;
      "end_time"?: string;
      "name"?: string;
      "model"?: string;
      "tool"?: string;
      "conversation"?: string;
      "user"?: string;
      "unit"?: "run" | "recording";
      "attribute"?: (string)[];
      "score"?: (string)[];
      "failure"?: string;
      "time_zone"?: string;
      "group_by"?: string;
      "interval"?: "day" | "hour";
    };
    request: never;
    body: RecordingStats;
    item: never;
  };
  "getRecording": {
    method: "GET";
    path: "/api/v1/recordings/{api}/{id}";
    query: {
      "run"?: string;
    };
    request: never;
    body: RecordingDetail;
    item: never;
  };
  "createRun": {
    method: "POST";
    path: "/workspaces/{workspace_id}/configurations/{configuration_id}/runs";
    query: {
      "stream"?: boolean;
    };
    request: RunRequest;
    body: RunState;
    item: AdeEvent;
  };
  "getRun": {
    method: "GET";
    path: "/workspaces/{workspace_id}/configurations/{configuration_id}/runs/{run_id}";
    query: {};
    request: never;
    body: RunDetail;
    item: never;
  };
  "getRunEvents": {
    method: "GET";
    path: "/workspaces/{workspace_id}/configurations/{configuration_id}/runs/{run_id}/events";
    query: {
      "after_sequence"?: number;
      "limit"?: number;
      "stream"?: boolean;
    };
    request: never;
    body: RunEventPage;
    item: AdeEvent;
  };
  "recordRunEvents": {
    method: "POST";
    path: "/workspaces/{workspace_id}/configurations/{configuration_id}/runs/{run_id}/events";
    query: {};
    request: RunRecording;
    body: Receipt;
    item: never;
  };
  "cancelRun": {
    method: "POST";
    path: "/workspaces/{workspace_id}/configurations/{configuration_id}/runs/{run_id}/cancel";
    query: {};
    request: never;
    body: RunState;
    item: never;
  };
  "createBuild": {
    method: "POST";
    path: "/workspaces/{workspace_id}/configurations/{configuration_id}/builds";
    query: {
      "stream"?: boolean;
    };
    request: BuildRequest;
    body: Build;
    item: AdeEvent;
  };
  "getBuild": {
    method: "GET";
    path: "/workspaces/{workspace_id}/configurations/{configuration_id}/builds/{build_id}";
    query: {};
    request: never;
    body: Build;
    item: never;
  };
  "getBuildEvents": {
    method: "GET";
    path: "/workspaces/{workspace_id}/configurations/{configuration_id}/builds/{build_id}/events";
    query: {
      "after_sequence"?: number;
      "limit"?: number;
      "stream"?: boolean;
    };
    request: never;
    body: RunEventPage;
    item: AdeEvent;
  };
  "recordSessionEvents": {
    method: "POST";
    path: "/api/events";
    query: {};
    request: SessionRecording;
    body: SessionReceipt;
    item: never;
  };
  "getSessionReplay": {
    method: "GET";
    path: "/api/sessions/{id}/replay";
    query: {
      "offset"?: number;
      "limit"?: number;
      "eventTypes"?: (SessionEventType)[];
      "includeContext"?: boolean;
      "toolResultsLimit"?: number;
      "atSequence"?: number;
      "source"?: "executions" | "runs" | "sessions" | "threads" | "traces" | "workflows";
    };
    request: never;
    body: ReplayState;
    item: never;
  };
  "listSessions": {
    method: "GET";
    path: "/api/sessions";
    query: {
      "agentId"?: string;
      "status"?: (SessionStatus)[];
      "tags"?: (string)[];
      "from"?: string;
      "to"?: string;
      "limit"?: number;
      "offset"?: number;
      "source"?: "executions" | "runs" | "sessions" | "threads" | "traces" | "workflows";
    };
    request: never;
    body: SessionList;
    item: never;
  };
  "getSession": {
    method: "GET";
    path: "/api/sessions/{id}";
    query: {
      "source"?: "executions" | "runs" | "sessions" | "threads" | "traces" | "workflows";
    };
    request: never;
    body: SessionTotals;
    item: never;
  };
  "getSessionTimeline": {
    method: "GET";
    path: "/api/sessions/{id}/timeline";
    query: {
      "source"?: "executions" | "runs" | "sessions" | "threads" | "traces" | "workflows";
    };
    request: never;
    body: SessionTimeline;
    item: never;
  };
  "getSessionsHealth": {
    method: "GET";
    path: "/api/health";
    query: {};
    request: never;
    body: Health;
    item: never;
  };
  "listRecordingSteps": {
    method: "GET";
    path: "/api/v1/recordings/{api}/{id}/steps";
    query: {
      "offset"?: number;
      "limit"?: number;
      "order"?: "tree" | "start";
      "content"?: boolean;
      "run"?: string;
      "q"?: string;
      "at_step"?: number;
      "at_sequence"?: number;
      "until"?: number;
    };
    request: never;
    body: StepPage;
    item: never;
  };
  "getRecordingStep": {
    method: "GET";
    path: "/api/v1/recordings/{api}/{id}/steps/{index}";
    query: {};
    request: never;
    body: Step;
    item: never;
  };
  "diffRecordings": {
    method: "GET";
    path: "/api/v1/recordings/{api}/{id}/diff";
    query: {
      "against"?: string;
      "run"?: string;
      "against_run"?: string;
      "ignore"?: (string)[];
      "ignore_volatile"?: boolean;
      "changes_only"?: boolean;
      "offset"?: number;
      "limit"?: number;
    };
    request: never;
    body: Diff;
    item: never;
  };
  "uploadObject": {
    method: "POST";
    path: "/api/v1/storage/objects";
    query: {};
    request: never;
    body: StorageObject;
    item: never;
  };
  "deleteObject": {
    method: "DELETE";
    path: "/api/v1/storage/objects/{object_id}";
    query: {};
    request: never;
    body: never;
    item: never;
  };
  "getDownloadUrl": {
    method: "GET";
    path: "/api/v1/storage/objects/{object_id}/download-url";
    query: {};
    request: never;
    body: DownloadUrl;
    item: never;
  };
  "downloadObject": {
    method: "GET";
    path: "/api/v1/storage/downloads/{object_id}";
    query: {
      "signature"?: string;
    };
    request: never;
    body: never;
    item: never;
  };
  "getLiveness": {
    method: "GET";
    path: "/healthz";
    query: {};
    request: never;
    body: Health;
    item: never;
  };
  "getReadiness": {
    method: "GET";
    path: "/readyz";
    query: {};
    request: never;
    body: Health;
    item: never;
  };
  "getMetrics": {
    method: "GET";
    path: "/metrics";
    query: {};
    request: never;
    body: never;
    item: never;
  };
  "getContract": {
    method: "GET";
    path: "/openapi.json";
    query: {};
    request: never;
    body: { [key: string]: any };
    item: never;
  };
  "getDowngradedContract": {
    method: "GET";
    path: "/openapi-3.0.json";
    query: {};
    request: never;
    body: { [key: string]: any };
    item: never;
  };
  "getDocs": {
    method: "GET";
    path: "/docs";
    query: {};
    request: never;
    body: never;
    item: never;
  };
  "getDocsFile": {
    method: "GET";
    path: "/docs/{file}";
    query: {};
    request: never;
    body: never;
    item: never;
  };
  "getViewer": {
    method: "GET";
    path: "/";
    query: {};
    request: never;
    body: never;
    item: never;
  };
  "getViewerFile": {
    method: "GET";
    path: "/viewer/{file}";
    query: {};
    request: never;
    body: never;
    item: never;
  };
  "startAgentRun": {
    method: "POST";
    path: "/api/v1/agent/runs";
    query: {
      "onBusy"?: "reject" | "replace";
      "onDisconnect"?: "continue" | "cancel";
      "stream"?: boolean;
    };
    request: RunAgentInput;
    body: AgentRun;
    item: ThreadEvent;
  };
  "streamThreadEvents": {
    method: "GET";
    path: "/api/v1/agent/runs/{thread_id}/events";
    query: {
      "protocol"?: "dialect" | "ag-ui";
      "runId"?: string;
      "reopen"?: boolean;
    };
    request: never;
    body: never;
    item: DialectEvent | ThreadEvent;
  };
  "recordThreadEvents": {
    method: "POST";
    path: "/api/v1/agent/runs/{thread_id}/events";
    query: {};
    request: ThreadRecording;
    body: Receipt;
    item: never;
  };
  "cancelAgentRun": {
    method: "POST";
    path: "/api/v1/agent/runs/{thread_id}/cancel";
    query: {
      "runId"?: string;
    };
    request: never;
    body: AgentRun;
    item: never;
  };
  "getThreadHistory": {
    method: "GET";
    path: "/api/v1/agent/history";
    query: {
      "threadId"?: TextId;
      "before"?: string;
    };
    request: never;
    body: AgentHistory;
    item: never;
  };
  "getAttachmentUrl": {
    method: "GET";
    path: "/api/v1/agent/attachments/signed-url";
    query: {
      "bucket": string;
      "path": string;
    };
    request: never;
    body: AttachmentUrl;
    item: never;
  };
  "listThreads": {
    method: "GET";
    path: "/api/v1/agent/threads";
    query: {
      "limit"?: number;
      "cursor"?: string;
    };
    request: never;
    body: ThreadPage;
    item: never;
  };
  "exportTraces": {
    method: "POST";
    path: "/v1/traces";
    query: {};
    request: OtlpTracesRequest;
    body: OtlpTracesResponse;
    item: never;
  };
  "exportLangfuseTraces": {
    method: "POST";
    path: "/api/public/otel/v1/traces";
    query: {};
    request: OtlpTracesRequest;
    body: OtlpTracesResponse;
    item: never;
  };
  "exportLogs": {
    method: "POST";
    path: "/v1/logs";
    query: {};
    request: OtlpLogsRequest;
    body: OtlpLogsResponse;
    item: never;
  };
  "exportMetrics": {
    method: "POST";
    path: "/v1/metrics";
    query: {};
    request: any;
    body: { [key: string]: any };
    item: never;
  };
  "exportLangfuseLogs": {
    method: "POST";
    path: "/api/public/otel/v1/logs";
    query: {};
    request: OtlpLogsRequest;
    body: OtlpLogsResponse;
    item: never;
  };
  "exportLangfuseMetrics": {
    method: "POST";
    path: "/api/public/otel/v1/metrics";
    query: {};
    request: any;
    body: { [key: string]: any };
    item: never;
  };
  "listEventSummaries": {
    method: "GET";
    path: "/api/v1/recordings/{api}/{id}/events";
    query: {
      "type"?: string;
      "count_types"?: boolean;
      "offset"?: number;
      "limit"?: number;
    };
    request: never;
    body: EventSummaryPage;
    item: never;
  };
  "getCallDraft": {
    method: "GET";
    path: "/api/v1/recordings/{api}/{id}/draft";
    query: {
      "first"?: number;
      "last"?: number;
    };
    request: never;
    body: CallDraft;
    item: never;
  };
  "parseMarkdown": {
    method: "POST";
    path: "/api/v1/markdown";
    query: {};
    request: MarkdownTexts;
    body: MarkdownTrees;
    item: never;
  };
  "recordWorkflowFrames": {
    method: "POST";
    path: "/api/v1/workflows/runs/{run_id}/events";
    query: {};
    request: WorkflowRecording;
    body: Receipt;
    item: never;
  };
  "getWorkflowReplayPage": {
    method: "GET";
    path: "/api/v1/workflows/runs/{run_id}/replay/events";
    query: {
      "limit"?: number;
      "cursor"?: string;
    };
    request: never;
    body: WorkflowReplayPage;
    item: never;
  };
  "streamWorkflowReplay": {
    method: "GET";
    path: "/api/v1/workflows/runs/{run_id}/replay/stream";
    query: {
      "cursor"?: string;
    };
    request: never;
    body: never;
    item: WorkflowFrame;
  };
};
