// Workflow frames: ordered by output_index, patched by item_id and content_index, tools linked by tool_call_id.

const SECTION = 2 ** 32;

/** Keys that are whole numbers come in rising order. */
export const textOf = (item) => item.text || Object.values(item.parts).filter(Boolean).join("\n\n");

export function foldWorkflow(transcript, frame) {
  const { kind } = frame;
  if (kind === "final") finish(transcript, frame);
  else if (kind === "error") transcript.note(frame.error.code ?? "Error", frame.error.message, "bad");
  else if (kind === "agent.updated")
    transcript.note(`Handed ${frame.from_agent ? `from ${frame.from_agent} ` : ""}to ${frame.to_agent}`);
  else if (kind === "memory.checkpoint") transcript.note("Memory checkpoint", frame.checkpoint);
  else if (kind !== "lifecycle") patch(transcript, itemOf(transcript, frame), frame);
  for (const { type, path, message } of frame.notices ?? []) transcript.note(`${path} was ${type}`, message);
}

const byline = (frame) => [frame.agent, frame.workflow?.step_name].filter(Boolean).join(" · ");

function itemOf(transcript, frame) {
  const state = transcript.state;
  const call =
    frame.tool_call_id ??
    frame.tool?.tool_call_id ??
    (frame.target?.entity_kind === "tool_call" ? frame.target.entity_id : null);
  state.calls ??= new Map();
  if (call != null && !state.calls.has(call)) state.calls.set(call, frame.item_id);
  const key = state.calls.get(call) ?? frame.item_id;
  if (!transcript.find(key)) {
    // A response that counts from 0 again comes after the ones before it.
    const taken = state.taken?.get(frame.output_index);
    if (!state.taken || (taken !== undefined && taken !== (frame.response_id ?? frame.stream_id))) {
      [state.taken, state.section] = [new Map(), (state.section ?? 0) + SECTION];
    }
    state.taken.set(frame.output_index, frame.response_id ?? frame.stream_id);
  }
  const type = frame.item_type ?? frame.kind;
  const kind = type.startsWith("reasoning")
    ? "reasoning"
    : /^(message|refusal)/.test(type)
      ? "message"
      : "tool";
  const fields = {
    kind,
    role: frame.role ?? "assistant",
    name: frame.item_type?.replace(/_call$/, ""),
    byline: byline(frame),
  };
  return transcript.item(key, fields, state.section + frame.output_index);
}

function patch(transcript, item, frame) {
  const part = frame.content_index ?? frame.summary_index ?? 0;
  const name = frame.tool_name ?? (item.name ? null : frame.tool_type);
  switch (frame.kind) {
    case "refusal.delta":
      item.refusal = true; // Its text is patched as any other.
    case "message.delta":
    case "reasoning_summary.delta":
      return (item.parts[part] = (item.parts[part] ?? "") + frame.delta);
    case "refusal.done":
      item.refusal = true;
      return (item.parts[part] = frame.refusal_text);
    case "reasoning_summary.part.added":
    case "reasoning_summary.part.done":
      return (item.parts[part] = frame.text || item.parts[part]);
    case "message.citation":
      return item.citations.push(frame.citation);
    case "tool.arguments.delta":
    case "tool.code.delta":
      item.text += frame.delta;
      return transcript.patch(item, { name });
    case "tool.arguments.done":
    case "tool.code.done":
      return transcript.patch(item, {
        name,
        input: frame.arguments_json ?? frame.arguments_text ?? frame.code,
      });
    case "tool.output":
      return transcript.patch(item, { name, output: frame.output });
    case "tool.approval":
      return transcript.patch(item, {
        name,
        approval: frame.approved ? "granted" : "denied",
        reason: frame.reason,
      });
    case "tool.status": {
      const { tool } = frame;
      return transcript.patch(item, {
        name: tool.name ?? tool.tool_name ?? item.name ?? tool.tool_type,
        status: tool.status,
        input:
          tool.arguments_json ?? tool.arguments_text ?? tool.query ?? tool.queries ?? tool.revised_prompt,
        output: tool.output ?? tool.results ?? tool.sources,
        attachments: tool.attachments,
      });
    }
    case "chunk.delta":
      item.chunks ??= {};
      return ((item.chunks[`${frame.target.field} ${frame.target.part_index ?? 0}`] ??= {})[
        frame.chunk_index
      ] = frame.data);
    case "chunk.done": {
      const data = Object.values(
        item.chunks?.[`${frame.target.field} ${frame.target.part_index ?? 0}`] ?? {},
      ).join("");
      return transcript.patch(
        item,
        frame.target.field.includes("image") ? { image: data } : { output: item.output ?? data },
      );
    }
    default:
      return transcript.patch(item, { status: item.status === "failed" ? null : frame.status });
  }
}

/** The final frame repeats what deltas carried, completes it, or is the first to say it. */
function settle(transcript, frame, kind, text, fields) {
  const told = transcript.items.filter((item) => item.kind === kind && textOf(item));
  const squeezed = (words) => words.replace(/\s+/g, "");
  if (!text || squeezed(told.map(textOf).join("")).includes(squeezed(text))) return told.at(-1);
  if (told.length && text.includes(textOf(told.at(-1))))
    return transcript.patch(told.at(-1), { text, ...fields });
  return transcript.append({ kind, role: "assistant", text, byline: byline(frame), ...fields });
}

function finish(transcript, frame) {
  const { final } = frame;
  settle(transcript, frame, "reasoning", final.reasoning_summary_text);
  settle(transcript, frame, "message", final.refusal_text, { refusal: true });
  const answer = settle(transcript, frame, "message", final.response_text);
  if (final.attachments?.length)
    transcript.patch(answer ?? transcript.message("assistant", ""), { attachments: final.attachments });
  if (final.structured_output != null)
    transcript.note("Structured output", final.structured_output).open = true;
  if (!["completed", "refused"].includes(final.status))
    transcript.note(`The run is ${final.status}`, undefined, "bad");
}
