// The APIs whose events are whole records: executions, sessions and runs.

import { asText } from "./dom.js";
import { contentOf } from "./fold-thread.js";
import { counted, duration } from "./format.js";

const CONSOLE_LINES = 25;

export function foldExecution(transcript, event) {
  if (event.type === "step.recorded") {
    Object.assign(transcript.item(event.step_index, { kind: "tool" }), {
      name: event.step_name,
      byline: [event.provider, event.model].filter(Boolean).join(" · "),
      status: event.status,
      input: event.input,
      output: event.output,
      error: event.error_message,
      approval:
        event.approved_by || event.approved_at ? "granted" : event.approval_required ? "required" : undefined,
      reason: event.approved_by && `by ${event.approved_by}`,
    });
  } else if (event.type === "execution.started") {
    transcript.note(`Started ${event.workflow_name}`, event.input_summary).open = true;
  } else {
    const tone = event.status === "failed" ? "bad" : "good";
    transcript.note(`The execution ${event.status}`, event.error_message ?? event.output_summary, tone).open =
      true;
  }
}

export function foldSession(transcript, { eventType: type, payload, severity }) {
  const { state } = transcript;
  state.open ??= [];
  if (type === "llm_call") {
    // Each call resends the conversation; only what follows the model's last answer is new.
    const messages = payload.messages ?? [];
    for (const { role, content } of messages.slice(
      messages.findLastIndex((each) => each.role === "assistant") + 1,
    )) {
      const text = asText(contentOf(content) ?? "");
      if (role !== "tool" && text && text !== state[`said ${role}`]) transcript.message(role ?? "user", text);
      state[`said ${role}`] = text;
    }
    state.model = payload.model;
  } else if (type === "llm_response") {
    if (payload.completion)
      transcript.message("assistant", payload.completion, { byline: payload.model ?? state.model });
  } else if (type === "tool_call") {
    state.open.push(
      transcript.append({
        kind: "tool",
        call: payload.callId,
        name: payload.toolName,
        input: payload.arguments,
        status: "running",
      }),
    );
  } else if (type === "tool_response" || type === "tool_error") {
    const own = state.open.findIndex((item) => !payload.callId || item.call === payload.callId);
    const index = own < 0 ? state.open.findIndex((item) => !item.call) : own;
    const item = index < 0 ? transcript.append({ kind: "tool" }) : state.open.splice(index, 1)[0];
    const status = type === "tool_error" || payload.error ? "failed" : "completed";
    transcript.patch(item, {
      status,
      name: item.name ?? payload.toolName,
      output: payload.result,
      error: payload.error,
    });
  } else {
    const bad = type === "error" || ["error", "critical"].includes(severity);
    const title =
      type[0].toUpperCase() +
      type.slice(1).replaceAll("_", " ") +
      (typeof payload.action === "string" ? `: ${payload.action}` : "");
    transcript.note(
      title,
      Object.keys(payload).length ? (payload.message ?? payload) : undefined,
      bad ? "bad" : "plain",
    );
  }
}

export function foldRun(transcript, { type, payload }) {
  const last = transcript.items.at(-1);
  if (type === "console.line") {
    const block =
      last?.kind === "console" && last.lines.length < CONSOLE_LINES
        ? last
        : transcript.append({ kind: "console", lines: [] });
    transcript.patch(block, {}).lines.push(payload);
  } else if (/^(run|build)\.phase\.(started|completed)$/.test(type)) {
    const key = `${type.split(".")[0]} ${payload.phase}`;
    if (type.endsWith("started") || !transcript.state[key])
      transcript.state[key] = transcript.append({ kind: "phase", title: payload.phase, status: "running" });
    transcript.patch(transcript.state[key], {
      status: payload.status,
      byline: duration(payload.duration_ms),
    });
  } else if (type === "run.table.summary") {
    const name = [payload.source_file, payload.source_sheet].filter(Boolean).join(" / ");
    transcript.note(
      `${name}: ${counted(payload.row_count, "row")}, ${counted(payload.column_count, "column")}`,
      payload,
    );
  } else if (type === "run.validation.issue") {
    const where = [payload.row != null && `row ${payload.row}`, payload.field].filter(Boolean).join(", ");
    transcript.note(
      `${payload.message}${where ? ` (${where})` : ""}`,
      undefined,
      payload.severity === "error" ? "bad" : "warn",
    );
  } else if (type === "run.error") {
    transcript.note(payload.code, payload.message, "bad");
  } else if (type === "run.completed") {
    const tone = payload.status === "succeeded" ? "good" : "bad";
    transcript.note(
      `The run ${payload.status === "canceled" ? "was " : ""}${payload.status}`,
      payload.failure?.message ?? payload.summary,
      tone,
    ).attachments = payload.outputs ?? [];
  } else {
    transcript.note(type, payload);
  }
}
