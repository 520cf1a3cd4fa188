// The list of all recordings.

import { get, path, url } from "./api.js";
import { el, empty, failed, fill, h, latest, loading, pill } from "./dom.js";
import { SOURCES, cost, counted, duration, moment, number } from "./format.js";

const PAGE = 50;
const STATUSES = { running: "Running", completed: "Completed", failed: "Failed", pending: "Queued" };

export function listPage(page, parameters) {
  const results = h("div.results");
  const field = (label, name, tag, attributes, ...children) => {
    const control = el(tag, { name, ...attributes }, children);
    control.value = parameters.get(name) ?? "";
    return h("label", label, control);
  };
  const options = (all, labels) =>
    Object.entries({ "": all, ...labels }).map(([value, label]) => el("option", { value }, label));
  const form = el(
    "form.filters",
    { onchange: () => go(0), onsubmit: (event) => event.preventDefault() },
    field("Kind", "source", "select", {}, options("All", SOURCES)),
    field("Status", "status", "select", {}, options("Any", STATUSES)),
    field("Name", "name", "input", { type: "search", placeholder: "Workflow, agent or id, exactly" }),
    field("From", "from", "input", { type: "date", max: "9999-12-31" }),
    field("To", "to", "input", { type: "date", max: "9999-12-31" }),
  );
  let offset = 0;

  const load = latest(async () => {
    const filters = Object.fromEntries(new FormData(form));
    history.replaceState(null, "", url("#/", { ...filters, offset: offset || null }));
    fill(results, loading("recordings"));
    try {
      const { executions, total } = await get("api/v1/executions", {
        source: filters.source || "all",
        status: filters.status,
        workflow_id: filters.name.trim(),
        start_time: filters.from && new Date(`${filters.from}T00:00`).toISOString(),
        end_time: filters.to && new Date(`${filters.to}T23:59:59.999`).toISOString(),
        limit: PAGE,
        offset,
      });
      const links = executions.length ? [] : await linksTo(filters.name.trim(), filters.source);
      if (executions.length) fill(results, table(executions), pager(executions.length, total));
      else if (links.length) fill(results, empty("Found by its id", ...links));
      else if (offset || Object.values(filters).some(Boolean))
        fill(results, empty("No recording matches", "Widen the filters."));
      else
        fill(
          results,
          empty(
            "Nothing is recorded yet",
            "Send events to a recording route, or run ",
            h("code", "replay import FILE"),
            ".",
          ),
        );
    } catch (error) {
      fill(results, failed(error, load));
    }
  });

  function go(start) {
    offset = start;
    load();
  }

  const pager = (shown, total) =>
    el(
      "nav.pager",
      { "aria-label": "Pages" },
      total > PAGE
        ? `${number(offset + 1)}–${number(offset + shown)} of ${number(total)}`
        : counted(total, "recording"),
      total > PAGE && [
        el("button", { disabled: !offset, onclick: () => go(Math.max(0, offset - PAGE)) }, "Newer"),
        el("button", { disabled: offset + shown >= total, onclick: () => go(offset + PAGE) }, "Older"),
      ],
    );

  fill(page, h("div.list", h("h1", "Recordings"), form, results));
  go(Number(parameters.get("offset")) || 0);
}

/** The recordings with this id. Each API has ids of its own. */
async function linksTo(id, kind) {
  if (!/^\w/.test(id)) return [];
  const link = (source) =>
    get(path`api/v1/ledger/streams/${source}/${id}`).then(
      () => [el("a", { href: `#/${source}/${id}` }, `${SOURCES[source]} ${id}`), " "],
      () => [],
    );
  return (await Promise.all((kind ? [kind] : Object.keys(SOURCES)).map(link))).flat();
}

function table(recordings) {
  const columns = {
    Recording: [
      "th",
      ({ source = "executions", request_id, workflow_name }) => [
        el("a", { href: `#/${source}/${request_id}` }, request_id),
        h("small", workflow_name),
      ],
    ],
    Kind: ["td.wide", ({ source = "executions" }) => SOURCES[source]],
    Status: ["td", (each) => pill(each.source_status ?? each.status)],
    Started: ["td.wide", (each) => moment(each.started_at)],
    Steps: ["td.wide.figure", (each) => number(each.total_steps)],
    Tokens: ["td.wide.figure", (each) => number(each.total_tokens || undefined)],
    Duration: ["td.figure", (each) => duration(each.duration_ms)],
    Cost: ["td.figure", (each) => cost(each.total_cost_usd)],
  };
  const heads = Object.entries(columns).map(([name, [cell]]) =>
    el(cell.replace("td", "th"), { scope: "col" }, name),
  );
  const row = (each) =>
    h(
      "tr",
      Object.values(columns).map(([cell, value]) => h(cell, value(each) ?? "–")),
    );
  return h("table", h("thead", h("tr", heads)), h("tbody", recordings.map(row)));
}
