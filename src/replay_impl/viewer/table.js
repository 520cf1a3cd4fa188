// The list's rows. A conversation opens into its turns.

import { get, path } from "./api.js";
import { bodyCells, dotted, el, followRow, h, headCells, pill } from "./dom.js";
import { cost, counted, duration, firstLine, kindOf, moment, number, withoutMarks } from "./format.js";
import { icon } from "./icons.js";
import { isPicked, pick } from "./picks.js";
import { conversationAddress, conversationOf, recordingAddress } from "./places.js";
import { scoreMarks } from "./scores.js";

const SHOWN_TURNS = 100;

/** @type {import("./dom.js").Columns<Wire.RecordingRow>} */
const COLUMNS = [
  ["Status", "td", (row) => [pill(row.status), scoreMarks(row.scores)]],
  ["User", "td.wide.short", (row) => row.user && el("span", { title: row.user }, row.user)],
  ["Started", "td.wide", (row) => moment(row.started_at)],
  ["Model", "td.wide.short.models", models],
  ["Tokens", "td.wide.figure.models", (row) => number(row.tokens || undefined)],
  ["Duration", "td.wide.figure", (row) => duration(row.duration_ms)],
  ["Cost", "td.figure", cost],
];
const opened = new Set();
const rowOfBox = new WeakMap();

function models(/** @type {Wire.RecordingRow} */ { models: names = [], costliest_model }) {
  if (!names.length) return undefined;
  const others = names.length > 1 && h("small", ` +${names.length - 1}`);
  return el("span", { title: names.join(", ") }, costliest_model ?? names[0], others);
}

export function table(/** @type {import("./list.js").Found} */ { recordings, conversations }, onPick) {
  const single = (row) => h("tbody", line(row, onPick));
  const bodies =
    recordings?.map(single) ??
    conversations.map((each) => (each.total.count > 1 ? conversation(each, onPick) : single(each.latest)));
  const first = [h("th.pick", h("span.unseen", "Pick or open")), el("th", { scope: "col" }, "Recording")];
  const last = h("th.chat", h("span.unseen", "Conversation"));
  return h("table.rows-table.recordings", h("thead", h("tr", first, headCells(COLUMNS), last)), bodies);
}

function cells(/** @type {Wire.RecordingRow} */ row) {
  const label = "Read the conversation";
  const href = conversationAddress(conversationOf(row), row);
  const chat = conversationOf(row) && el("a", { href, "aria-label": label, title: label }, icon("message"));
  return [bodyCells(COLUMNS, row), h("td.chat", chat)];
}

/** What came of it: its error, or else its answer. */
function outcome(/** @type {Wire.RecordingRow} */ { error, status, answer, hit }) {
  const errorLine = error && hit?.kind !== "error" && firstLine(error.message);
  if (status === "failed") return errorLine && h("small.problem", errorLine);
  return [
    answer && !hit && h("small.answer", withoutMarks(answer)),
    errorLine && h("small.caution", errorLine),
  ];
}

function snippet(/** @type {Wire.RecordingRow} */ row) {
  if (!row.hit) return null;
  const parts = row.hit.parts.map(({ text, match }) => (match ? h("mark", text) : text));
  return el("a.snippet", { href: addressOf(row) }, h("span.tag", row.hit.kind), parts);
}

function addressOf(/** @type {Wire.RecordingRow} */ row) {
  const { hit } = row;
  const isOwnName = hit?.kind === "name" && hit.sequence === row.first_sequence;
  if (!hit || isOwnName) return recordingAddress(row);
  return recordingAddress(row, { at: hit.sequence, find: hit.parts.find((part) => part.match)?.text });
}

function line(/** @type {Wire.RecordingRow} */ row, onPick, selector = "tr") {
  const label = `Pick ${row.name}, ${row.run ?? row.id}, to compare`;
  const box = el("input", { type: "checkbox", "aria-label": label, title: "Pick to compare" });
  rowOfBox.set(box, row);
  box.checked = isPicked(row);
  box.onchange = () => {
    pick(row, box.checked);
    onPick();
  };
  const title = row.question || row.name;
  const isNameShown = row.question && !row.question.startsWith(row.name.replace(/…$/, ""));
  const about = [
    isNameShown ? row.name : kindOf(row.api),
    row.run_number && `run ${row.run_number}`,
    !row.question && row.name !== row.id && row.id,
  ];
  return el(
    selector,
    { onclick: followRow },
    h("td.pick", box),
    el(
      "th.subject",
      { scope: "row" },
      el("a", { href: addressOf(row) }, h("b", title), " ", h("small", dotted(about))),
      outcome(row),
      snippet(row),
      row.incomplete && h("small.caution", row.incomplete),
    ),
    cells(row),
  );
}

function conversation(
  /** @type {Wire.ConversationSummary} */ { id, started_at, total, first, latest },
  onPick,
) {
  const { tokens, cost_usd, estimated_cost_usd, unpriced_calls } = total;
  const together = { ...latest, started_at, tokens, cost_usd, estimated_cost_usd, unpriced_calls };
  const about = [counted(total.count, "turn"), total.failures > 0 && `${number(total.failures)} failed`, id];
  const title = el(
    "a",
    { href: conversationAddress(id) },
    h("b", first.question || first.name),
    " ",
    h("small", dotted(about)),
  );
  const toggle = el("button.quiet.square.twisty", { "aria-label": `Turns of ${id}` }, icon("right"));
  toggle.onclick = () => draw(!opened.has(id));
  const head = el(
    "tr",
    { onclick: followRow },
    h("td.pick", toggle),
    el("th.subject", { scope: "row" }, title, outcome(latest), snippet(latest)),
    cells({ ...together, duration_ms: null, scores: [] }),
  );
  const body = h("tbody", head);
  const remark = (words) => h("tr.nested", h("td"), el("td", { colspan: COLUMNS.length + 2 }, words));

  async function turnLines() {
    /** @type {Wire.ConversationTurns} */
    const { turns, next_cursor } = await get(path`api/v1/conversations/${id}`, { limit: SHOWN_TURNS });
    const lines = turns.map((turn) => line(turn.recording, onPick, "tr.nested"));
    return next_cursor ? [...lines, remark("Open it for its later turns.")] : lines;
  }

  async function draw(isOpen) {
    toggle.ariaExpanded = String(isOpen);
    if (isOpen) opened.add(id);
    else opened.delete(id);
    const lines = isOpen
      ? await turnLines().catch((error) => [remark(h("span.problem", error.message))])
      : [];
    if (isOpen !== opened.has(id)) return;
    while (head.nextSibling) head.nextSibling.remove();
    body.append(...lines);
  }
  draw(opened.has(id));
  return body;
}

/** Sets each check box by what is picked now. */
export function showPicks(element) {
  for (const box of element.querySelectorAll(".pick input")) box.checked = isPicked(rowOfBox.get(box));
}
