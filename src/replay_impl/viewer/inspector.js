// The side panel: the context at the player's position and its raw event, or one step.

import { get, path, request } from "./api.js";
import { asText, code, el, facts, failed, fill, h, latest, loading, pause, pill } from "./dom.js";
import { cost, duration, indented, moment, number, typeOf } from "./format.js";

const RECENT = 4;

export function inspectorPanel(store, player) {
  const element = el("aside.inspector", { "aria-label": "Details" }, loading("the event"));
  let [step, shown] = [];

  const draw = latest(async () => {
    const wanted = `${step} ${player.position}`;
    if (wanted === shown) return;
    try {
      fill(element, await (step == null ? atEvent(store, player.position) : ofStep(store, step)));
      shown = wanted;
    } catch (error) {
      fill(element, failed(error, draw));
    }
    await pause(player.playing || player.following ? 150 : 0);
  });
  return {
    element,
    update: () => draw((step = null)),
    showStep: (index) => draw((step = index)),
  };
}

async function atEvent({ api, id, route }, sequence) {
  const query = { source: api, atSequence: sequence, limit: 1, toolResultsLimit: RECENT };
  const [page, replay] = await Promise.all([
    request(`${route}/events`, { after_sequence: sequence - 1, limit: 1 }).then((response) =>
      response.text(),
    ),
    get(path`api/sessions/${id}/replay`, query).catch((error) => ({ error })),
  ]);
  const [record] = JSON.parse(page).events;
  const stored = page.slice(page.indexOf('"event":') + '"event":'.length, -"}]}".length);
  return [
    h("h2", `Event ${number(sequence)}`, h("code", String(typeOf(record.event)))),
    replay.error ? h("p.muted", `No context: ${replay.error.message}`) : context(replay.steps[0].context),
    h("h3", "Raw event"),
    h("div.raw", code(indented(stored))),
    facts({
      Recorded: moment(record.recorded_at),
      Hash: el("code", { title: record.hash }, record.hash.slice(0, 16)),
    }),
  ];
}

function context({
  cumulativeCostUsd,
  elapsedMs,
  eventCounts,
  errorCount,
  warnings,
  llmHistory,
  toolResults,
  pendingApprovals,
}) {
  const entry = (name, status, text) =>
    h("li", h("b", name), status && pill(status), text != null && h("small", asText(text).slice(0, 300)));
  const group = (title, entries) => entries.length > 0 && [h("h3", title), h("ul.context", entries)];
  return [
    facts({
      "Cost so far": cost(cumulativeCostUsd) ?? "–",
      Elapsed: duration(elapsedMs),
      "Model calls": number(eventCounts.llm_call ?? 0),
      "Tool calls": number(eventCounts.tool_call ?? 0),
      Errors: number(errorCount || undefined),
    }),
    warnings.map((warning) => h("p.problem", warning)),
    group(
      "Latest model calls",
      llmHistory.slice(-RECENT).map((call) => entry(call.model ?? "Model", null, call.response)),
    ),
    group(
      "Latest tool calls",
      toolResults.map((call) =>
        entry(
          call.toolName ?? "tool",
          !call.completed ? "running" : call.failed || call.error ? "failed" : "completed",
          call.error ?? call.result,
        ),
      ),
    ),
    group(
      "Approvals",
      pendingApprovals.slice(-RECENT).map((each) => entry(each.action ?? "approval", each.status)),
    ),
  ];
}

async function ofStep({ api, id }, index) {
  const step = await get(path`api/v1/executions/${id}/steps/${index}`, { source: api });
  return [
    h("h2", step.step_name, pill(step.status)),
    facts({
      Duration: duration(step.duration_ms),
      Provider: step.provider,
      Model: step.model,
      "Tokens in": number(step.tokens_in),
      "Tokens out": number(step.tokens_out),
      Cost: cost(step.cost_usd),
      Retries: number(step.retry_count),
      "Policies checked": step.policies_checked?.join(", "),
      "Policies triggered": step.policies_triggered?.join(", "),
      "Approved by": step.approved_by,
      Started: moment(step.started_at),
    }),
    step.error_message && h("p.problem", step.error_message),
    Object.entries({ Input: step.input, Output: step.output }).map(
      ([title, value]) => value != null && [h("h3", title), code(value)],
    ),
  ];
}
