// How each kind of step looks in the transcript.

import {
  approvalOf,
  asValue,
  data,
  documents,
  errorOf,
  folded,
  listed,
  messageBody,
  prose,
  references,
  section,
} from "./content.js";
import { dotted, el, h, pill } from "./dom.js";
import { capitalized, cost, counted, firstLine, stepDuration, stepName, tokensOf } from "./format.js";
import { icon } from "./icons.js";
import { parseJson, stringOf } from "./json-tree.js";
import { shortened } from "./plain.js";

/** @import { RecordingView } from "./recording.js" */

const LINE_CHARACTERS = 300;
const INSTRUCTING = ["system", "developer"];

/** Each model call repeats the conversation. This keeps in each only what no earlier card has shown. */
export function withNewMessages(/** @type {Wire.Step[]} */ steps) {
  const said = new Map();
  const isNew = (role, /** @type {Wire.StepValue[]} */ parts) => {
    const text = parts.map((part) => part.text).join("\n");
    const before = said.get(role);
    said.set(role, text);
    return text !== before;
  };
  return steps.map((step) => {
    const { messages = [], system_prompt } = step.content;
    if (step.kind === "message") for (const { role, parts } of messages) isNew(roleOf(role), parts);
    if (step.kind !== "model") return step;
    if (step.inferred?.includes("input")) return { ...step, content: { ...step.content, messages: [] } };
    const prompts = system_prompt
      ? [{ role: "system", parts: [asValue(system_prompt)] }]
      : messages.filter(({ role }) => INSTRUCTING.includes(role));
    const afterAnswer = messages.slice(messages.findLastIndex(({ role }) => role === "assistant") + 1);
    const asked = afterAnswer.filter(({ role }) => role !== "tool" && !INSTRUCTING.includes(role));
    // A recording may begin in the middle of a conversation, with its question before a tool's result.
    const question = messages.findLast(({ role }) => role === "user");
    if (question && !asked.length && !said.has("user") && steps[0].index === 0) asked.push(question);
    // A question that follows an answer is new, even in the same words as the one before.
    if (asked.length && messages.length > afterAnswer.length) said.delete("user");
    const fresh = [...prompts, ...asked].filter(({ role, parts }) => isNew(roleOf(role), parts));
    return { ...step, content: { ...step.content, messages: fresh } };
  });
}

const roleOf = (role) => (INSTRUCTING.includes(role) ? "system" : role);

export function card(/** @type {Wire.Step} */ step, /** @type {RecordingView} */ view) {
  const kind = Object.hasOwn(CARDS, step.kind) ? step.kind : "step";
  const element = h("div.entry", CARDS[kind](step, view));
  element.classList.toggle("replaced", Boolean(step.replaced));
  return element;
}

function header(/** @type {Wire.Step} */ step, /** @type {RecordingView} */ view, title, ...remarks) {
  const isQuiet = step.status === "completed";
  const sequence = step.end_sequence ?? step.sequence;
  const tokens = tokensOf(step);
  const figures = [...remarks, stepDuration(step), tokens > 0 && counted(tokens, "token"), cost(step)];
  const jump = { onclick: () => view.player.seek(sequence), title: `Go to event ${sequence}` };
  return h(
    "div.card-head",
    el(
      "button.name",
      { onclick: () => view.select(step.index), title: "Show the details" },
      icon(step.kind),
      h("span", title),
    ),
    !isQuiet && pill(step.status),
    step.replaced && h("span.pill.plain", "replaced"),
    h("small", dotted(figures)),
    el("button.quiet.jump", jump, `#${sequence}`),
  );
}

function messageCard(/** @type {Wire.StepMessage} */ message, head, more) {
  const text = message.parts.map((part) => part.text).join("\n");
  if (INSTRUCTING.includes(message.role)) {
    const summary = [h("b", "System prompt"), h("span", firstLine(text.slice(0, 300)))];
    return h(
      "div.card.slim",
      folded(summary, () => messageBody(message), { text }),
    );
  }
  const title =
    head ?? h("div.card-head", h("span.name", icon("message"), h("span", capitalized(message.role))));
  return h(
    message.role === "user" ? "div.card.message.user" : "div.card.message",
    title,
    messageBody(message),
    more,
  );
}

function model(/** @type {Wire.Step} */ step, /** @type {RecordingView} */ view) {
  const { messages, input, reasoning, output, tool_calls, finish_reason, refusal } = step.content;
  if (input && !messages.length && output?.format !== "text") return tool(step, view); // It held no conversation.
  const isRefusal = finish_reason === "refusal" || Boolean(refusal);
  const asks = tool_calls && `asks for ${tool_calls.map((call) => call.name).join(", ")}`;
  const names = new Set([step.name !== "model" && !step.name.includes(step.model) && step.name, step.model]);
  const body = [
    section("Input", input),
    reasoning && folded(h("b", "Reasoning"), () => prose(asValue(reasoning)), { text: reasoning }),
    output?.text && prose(output),
    refusal && refusal !== output?.text && prose(asValue(refusal)),
    errorOf(step.content),
    references(step.content),
  ];
  const look = input || reasoning || output?.text || refusal || step.error ? "message" : "slim";
  return [
    listed(messages, (message) => messageCard(message)),
    h(
      `div.card.${look}${isRefusal ? ".warn" : ""}`,
      header(step, view, isRefusal ? "Refusal" : "Assistant", asks, ...names),
      body,
    ),
  ];
}

function tool(/** @type {Wire.Step} */ step, /** @type {RecordingView} */ view) {
  const { content } = step;
  return h(
    step.status === "failed" ? "div.card.tool.failed" : "div.card.tool",
    header(step, view, step.name, step.model ?? step.agent),
    section("Input", content.input),
    section("Output", content.output?.text === content.error ? undefined : content.output),
    section("Found", content.documents, documents),
    errorOf(content),
    references(content),
  );
}

/** What is inside a step follows it, so the step itself is only a heading. */
function scope(/** @type {Wire.Step} */ step, /** @type {RecordingView} */ view) {
  const { content } = step;
  const own = !step.has_children && [
    section("Input", content.input),
    section("Output", content.output),
    section("Found", content.documents, documents),
    errorOf(content),
  ];
  return h("div.card.slim.scope", header(step, view, step.name), own, references(content));
}

/** Most notes are one line, such as a console's. The side panel has all their data. */
function note(/** @type {Wire.Step} */ step, /** @type {RecordingView} */ view) {
  const { output, reasoning, links, attachments } = step.content;
  const head = () => header(step, view, links ? "Source" : capitalized(step.name));
  if (reasoning) return h("div.card.aside", head(), prose(asValue(reasoning)));
  if (links || attachments?.length) return h("div.card.slim", head(), references(step.content));
  if (output?.format === "image") return h("div.card", head(), data(output));
  const open = { onclick: () => view.select(step.index), title: "Show the details" };
  return h("div.card.slim.note", el("button.name", open, h("span", step.name)), output && noteLine(output));
}

function noteLine(/** @type {Wire.StepValue} */ { text }) {
  const members = parseJson(text)?.members;
  if (!members) return h("span.line", shortened(text));
  const message = members.find((member) => member.key === "message" && stringOf(member) !== null);
  if (message) return h("span.line", shortened(stringOf(message)));
  const said = (/** @type {import("./json-tree.js").JsonNode} */ member) =>
    [member.key, stringOf(member) ?? member.text].filter(Boolean).join(": ");
  return h("span.line.cut", members.map(said).join(" · ").slice(0, LINE_CHARACTERS));
}

const CARDS = {
  model,
  tool,
  note,
  step: scope,
  agent: scope,
  message: (/** @type {Wire.Step} */ step, view) =>
    step.content.messages.map((message) =>
      messageCard(message, header(step, view, stepName(step)), references(step.content)),
    ),
  approval: (/** @type {Wire.Step} */ step, view) =>
    h("div.card.slim", header(step, view, `Approval: ${step.name}`), approvalOf(step)),
  error: (/** @type {Wire.Step} */ step, view) =>
    h("div.card.failed", header(step, view, step.name), errorOf({ ...step.content, error_code: null })),
};
