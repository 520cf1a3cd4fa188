// The content of a step, in the forms that the steps route gives it.

import { openAttachment } from "./api.js";
import { copyButton } from "./buttons.js";
import { el, fill, h, link, pill } from "./dom.js";
import { number } from "./format.js";
import { icon } from "./icons.js";
import { jsonTree, parseJson } from "./json-tree.js";
import { markdown } from "./markdown.js";
import { display, holdsNeedle, image, omitted, preformatted, shortened } from "./plain.js";

const JSON_LINES = 20;
const MAX_LISTED = 100;

const copyable = (text, node) =>
  h(
    "div.copyable",
    node,
    copyButton("Copy", () => text),
  );

/** Data, such as a tool's arguments: JSON folds, and other text keeps its lines. */
export function data(/** @type {Wire.StepValue} */ { format, text }, lines = JSON_LINES) {
  if (format === "image") return image(text);
  const json = display.raw ? null : parseJson(text);
  return copyable(text, json ? jsonTree(json, lines) : preformatted(text));
}

/** What a person or a model wrote, which is read as Markdown. */
export function prose(/** @type {Wire.StepValue} */ value) {
  if (value.format !== "text") return data(value);
  return copyable(
    value.text,
    display.raw ? h("p.text.raw-text", shortened(value.text)) : markdown(value.text),
  );
}

/** @returns {Wire.StepValue} */
export const asValue = (text) => (text ? { format: "text", text } : undefined);

/**
 * @template Value
 * @param {Value} value
 * @param {(value: Value) => unknown} show
 */
export const section = (title, value, show = /** @type {any} */ (data)) =>
  value && h("div.section", h("span.label", title), show(value));

/** Its inside is built only when it opens. */
export function folded(
  summary,
  inside,
  /** @type {{open?: boolean, text?: string}} */ { open = false, text = "" } = {},
) {
  const element = h("details", h("summary", summary));
  const build = () => element.children.length === 1 && element.append(h("div.inside", inside()));
  element.addEventListener("toggle", build);
  if (open || holdsNeedle(text)) {
    element.open = true;
    build();
  }
  return element;
}

/**
 * @template Item
 * @param {Item[]} items
 * @param {(item: Item, index: number) => unknown} draw
 */
export function listed(items = [], draw) {
  const left = items.length - MAX_LISTED;
  return [items.slice(0, MAX_LISTED).map(draw), left > 0 && omitted(`${number(left)} more are not shown`)];
}

export const toolRequests = (/** @type {Wire.StepToolCall[]} */ calls) =>
  listed(calls, (call) =>
    h(
      "div.section",
      h("span.label", "Calls ", h("code", call.name), call.id && ` as ${call.id}`),
      call.arguments && data(call.arguments),
    ),
  );

export const documents = (/** @type {Wire.StepDocument[]} */ found) => [
  found.length === 0 && h("p.muted", "None were found."),
  listed(found, ({ id, text = "", score, metadata }, index) => {
    const title = [id ?? `Document ${index + 1}`, score != null && ` · ${Number(score.toPrecision(4))}`];
    const inside = () => [text && prose(asValue(text)), metadata && data(metadata)];
    return folded([h("b", title), h("span", text.slice(0, 300))], inside, {
      text: text + (metadata?.text ?? ""),
    });
  }),
];

export const messageBody = (/** @type {Wire.StepMessage} */ message) => [
  listed(message.parts, (part) => (message.role === "tool" ? data(part) : prose(part))),
  toolRequests(message.tool_calls),
];

/** An error's message and its traceback keep their lines. */
export function errorOf(
  /** @type {Wire.StepContent} */ { error, error_code, traceback },
  { open = false } = {},
) {
  if (!error && !error_code && !traceback) return null;
  const stack = () => data(asValue(traceback));
  return h(
    "div.error.bad",
    error_code && h("code", error_code),
    error && copyable(error, h("p.text.problem", shortened(error))),
    traceback && folded("Traceback", stack, { open, text: traceback }),
  );
}

export function approvalOf(/** @type {Wire.Step} */ { approval }) {
  if (!approval) return null;
  const by = approval.decided_by && ` by ${approval.decided_by}`;
  return h("p.approval", pill(approval.status), by, approval.reason && ` · ${approval.reason}`);
}

function attachment(/** @type {Wire.StepAttachment} */ file) {
  const problem = el("span.problem", { role: "alert" });
  const onclick = () =>
    openAttachment(file).then(
      () => fill(problem),
      (error) => fill(problem, error.message),
    );
  return [el("button", { onclick }, icon("download"), file.name), problem];
}

/** A step's files and the sources that it cites. */
export function references(/** @type {Wire.StepContent} */ { attachments, links }) {
  const source = (/** @type {Wire.StepLink} */ { url, title }) => h("li", link(url, title || url));
  return [
    attachments?.length > 0 && h("p.attachments", listed(attachments, attachment)),
    links?.length > 0 && h("ul.citations", links.map(source)),
  ];
}
