// AG-UI events: messages by messageId, tool calls by toolCallId.

const NOTES = {
  SUBAGENT_STARTED: (event) => [`Subagent ${event.name} started`, event.description],
  SUBAGENT_FINISHED: (event) => ["Subagent finished", event.result],
  SUBAGENT_ERROR: (event) => [event.code ?? "Subagent failed", event.message, "bad"],
  RUN_ERROR: (event) => [event.code ?? "Error", event.message, "bad"],
  ACTIVITY_SNAPSHOT: (event) => [event.activityType, event.content],
  CUSTOM: (event) => [event.name, event.value],
};

export const contentOf = (content) =>
  Array.isArray(content)
    ? content
        .map((part) => part?.text)
        .filter((text) => typeof text === "string")
        .join("\n")
    : content;

const attachmentsOf = ({ metadata }) =>
  Array.isArray(metadata?.attachments) ? metadata.attachments.filter(Boolean) : null;

export function foldThread(transcript, event) {
  const { type } = event;
  const { state } = transcript;
  if (type === "RUN_STARTED") state.run = transcript.upTo;
  if (/^(TEXT|REASONING)_MESSAGE/.test(type)) {
    const kind = type.startsWith("TEXT") ? "message" : "reasoning";
    state[kind] = event.messageId ?? state[kind];
    const item = transcript.item(`${kind} ${state[kind]}`, {
      kind,
      role: event.role ?? "assistant",
      byline: event.stage ?? state.step,
    });
    item.text = item.text + (event.delta ?? "") || (event.workerAgentOutput?.answer ?? "");
    transcript.patch(item, { attachments: attachmentsOf(event) });
  } else if (type.startsWith("TOOL_CALL")) {
    state.call = event.toolCallId ?? state.call;
    const key = `tool ${state.call}`;
    // Some models number their calls from 0 in each run.
    if (type === "TOOL_CALL_START" || (type === "TOOL_CALL_CHUNK" && transcript.find(key)?.first < state.run))
      transcript.release(key);
    const item = transcript.item(key, {
      kind: "tool",
      status: "in_progress",
      byline: state.step,
    });
    const stated = event.toolAgentOutput;
    item.text += event.delta ?? "";
    transcript.patch(item, { name: event.toolCallName ?? stated?.tool_name, input: stated?.tool_call_args });
    if (type === "TOOL_CALL_RESULT") {
      const status = stated?.status === "failure" ? "failed" : "completed";
      transcript.patch(item, {
        status,
        output: contentOf(event.content) ?? stated.result_summary,
        error: stated?.error?.message,
      });
    }
  } else if (type.startsWith("STEP")) {
    state.step = type === "STEP_STARTED" ? event.stepName : undefined;
  } else if (Object.hasOwn(NOTES, type)) {
    transcript.note(...NOTES[type](event));
  } else if (type === "RUN_STARTED" || type === "MESSAGES_SNAPSHOT") {
    for (const message of (type === "RUN_STARTED" ? event.input : event)?.messages ?? [])
      carry(transcript, message, type === "RUN_STARTED");
  }
}

/** Clients resend every message each turn; only a new one is shown, or a question that was edited. */
function carry(transcript, message, asked) {
  const text = contentOf(message.content);
  const questions = (transcript.state.questions ??= new Map());
  const edited = asked && (questions.get(message.id) ?? text) !== text;
  if (message.role === "user") questions.set(message.id, text);
  if (edited) {
    transcript.message("user", text, { byline: "edited", attachments: attachmentsOf(message) ?? [] });
  } else if (message.role === "tool") {
    const call = transcript.item(`tool ${message.toolCallId}`, { kind: "tool" });
    if (call.output == null) transcript.patch(call, { output: text, status: "completed" });
  } else if (
    !transcript.find(`message ${message.id}`) &&
    message.role !== "reasoning" &&
    typeof text === "string" &&
    (text || attachmentsOf(message))
  ) {
    transcript.item(`message ${message.id}`, {
      kind: "message",
      role: message.role,
      text,
      attachments: attachmentsOf(message) ?? [],
    });
  }
}
