// One event as it is stored, and what had happened by then.

import { get, path, request } from "./api.js";
import { data } from "./content.js";
import { el, facts, h, part, pill } from "./dom.js";
import { cost, duration, moment, number } from "./format.js";
import { parseJson } from "./json-tree.js";

/** @import { Store } from "./store.js" */

const RECENT = 4;
const JSON_LINES = 80;

const memberOf = (/** @type {import("./json-tree.js").JsonNode} */ node, key) =>
  node.members.find((member) => member.key === key);

export async function eventDetails(/** @type {Store} */ store, sequence) {
  const query = { source: store.api, atSequence: sequence, limit: 1, toolResultsLimit: RECENT };
  /** @type {Promise<Wire.ReplayState>} */
  const asSession = get(path`api/sessions/${store.id}/replay`, query);
  const [response, summary, replay] = await Promise.all([
    request(`${store.stream}/events`, { after_sequence: sequence - 1, limit: 1 }),
    store.summary(sequence - 1),
    asSession.catch((/** @type {Error} */ error) => error),
  ]);
  const page = parseJson(await response.text());
  const stored = page && memberOf(page, "events").members[0];
  if (!stored) throw new Error(`Event ${number(sequence)} cannot be read from the ledger.`);
  /** @type {Wire.LedgerRecord} */
  const record = JSON.parse(stored.text);
  const raw = data({ format: "json", text: memberOf(stored, "event").text }, JSON_LINES);
  const context = replay instanceof Error ? null : replay.steps[0]?.context;
  return {
    title: [`Event ${number(sequence)} `, h("code", summary?.type)],
    body: [
      context ? contextOf(context) : replay instanceof Error && h("p.muted", `No context: ${replay.message}`),
      h("div.part.raw", h("h3", "Raw event"), raw),
      facts({
        Recorded: moment(record.recorded_at),
        Hash: el("code", { title: record.hash }, record.hash.slice(0, 16)),
      }),
    ],
  };
}

function entry(name, status, value) {
  const text = typeof value === "string" ? value : null;
  return h("li", h("b", name), status && pill(status), text && h("small", text.slice(0, 300)));
}

function toolStatus(/** @type {Wire.ToolResultEntry} */ call) {
  if (!call.completed) return "running";
  return call.failed || call.error ? "failed" : "completed";
}

function contextOf(/** @type {Wire.ReplayContext} */ context) {
  /**
   * @template Item
   * @param {Item[]} items
   * @param {(item: Item) => unknown} draw
   */
  const group = (title, items, draw) =>
    items.length > 0 && part(title, h("ul.context", items.slice(-RECENT).map(draw)));
  const spent = { cost_usd: context.cumulativeCostUsd, estimated_cost_usd: context.estimated_cost_usd };
  return [
    facts({
      "Cost so far": cost(spent) ?? "–",
      Elapsed: duration(context.elapsedMs),
      "Model calls": number(context.eventCounts.llm_call ?? 0),
      "Tool calls": number(context.eventCounts.tool_call ?? 0),
      Errors: number(context.errorCount || undefined),
    }),
    context.warnings.map((warning) => h("p.problem", warning)),
    group("Latest model calls", context.llmHistory, (call) =>
      entry(call.model ?? "Model", null, call.response),
    ),
    group("Latest tool calls", context.toolResults, (call) =>
      entry(call.toolName ?? "tool", toolStatus(call), call.error ?? call.result),
    ),
    group("Approvals", context.pendingApprovals, (each) => entry(each.action ?? "approval", each.status)),
  ];
}
