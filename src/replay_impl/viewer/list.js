// The list of all recordings.

import { get, isRefusal } from "./api.js";
import { askingPage, nothing, pager } from "./asking.js";
import { overview } from "./overview.js";
import { chooser, el, fill, h, loading } from "./dom.js";
import { failureTitles, isNarrowed, queryOf } from "./filters.js";
import { picks, setPicks } from "./picks.js";
import { compareAddress } from "./places.js";
import { showPicks, table } from "./table.js";
import { welcome } from "./welcome.js";

/** @typedef {import("./filters.js").Filters} Filters */
/** @typedef {Partial<Wire.RecordingPage & Wire.ConversationPage> & {pending: number}} Found */

const PAGE = 50;
const NO_INDEX = 501;
const SORTS = [
  ["", "Newest"],
  ["time-asc", "Oldest"],
  ["cost-desc", "Costliest"],
  ["cost-asc", "Cheapest"],
  ["duration-desc", "Slowest"],
  ["duration-asc", "Fastest"],
];

export function listPage(page, parameters, signal) {
  const charts = overview();
  const picked = el("div.picked", { role: "region", "aria-label": "Picked to compare" });

  function drawPicks() {
    const rows = picks().toSorted((one, other) => Date.parse(one.started_at) - Date.parse(other.started_at));
    const clear = () => {
      setPicks([]);
      drawPicks();
    };
    showPicks(page);
    picked.hidden = !rows.length;
    fill(
      picked,
      h(
        "span",
        rows.map((row, index) => [index > 0 && " and ", h("b", row.name)]),
      ),
      rows.length === 2
        ? el("a.button.primary", { href: compareAddress(rows[0], rows[1]) }, "Compare")
        : h("span.muted", "Pick one more"),
      el("button.quiet", { onclick: clear }, "Clear"),
    );
  }

  /** @type {import("./asking.js").Question<Found>} */
  const question = {
    place: "",
    own: ["sort", "group", "split", "cursor"],
    above: charts.element,
    below: picked,
    ask: (filters) => (filters.group === "yes" ? conversations(filters) : recordings(filters)),
    awaitsMore: (found, filters) => isEmpty(found) && !isNarrowed(filters),
    controls,
    draw(found, filters, change) {
      charts.update(filters, change);
      for (const { failure } of found.recordings ?? []) failureTitles.set(failure?.id, failure?.title);
      if (!isEmpty(found))
        return [table(found, drawPicks), pager(found, "Tick two runs to compare them.", filters, change)];
      if (isNarrowed(filters) || filters.cursor)
        return nothing("No recording matches", found.pending, filters);
      return found.pending ? loading("recordings") : welcome();
    },
  };
  askingPage(page, parameters, signal, question);
  drawPicks();
}

const isEmpty = (/** @type {Found} */ found) =>
  !(found.recordings ?? found.conversations).length && !found.next_cursor;

/** Conversations come only by time, so sorting and grouping end each other. */
function controls(_, /** @type {Filters} */ filters, change) {
  const label = "Group by conversation";
  const group = el("input", { type: "checkbox", "aria-label": label, checked: filters.group === "yes" });
  group.onchange = () => change({ group: group.checked ? "yes" : null, sort: null });
  return [
    chooser("Sort", SORTS, filters.sort, (sort) => change({ sort, group: null })),
    h("label.inline", group, label),
  ];
}

/** @returns {Promise<Wire.ConversationPage>} */
const conversations = (/** @type {Filters} */ filters) =>
  get("api/v1/conversations", { ...queryOf(filters), cursor: filters.cursor, limit: PAGE });

/** @returns {Promise<Wire.RecordingPage>} */
async function recordings(/** @type {Filters} */ filters) {
  const [sort, order] = filters.sort?.split("-") ?? [];
  const query = { ...queryOf(filters), sort, order, cursor: filters.cursor, limit: PAGE };
  try {
    return await get("api/v1/recordings", query);
  } catch (error) {
    if (!isRefusal(error, NO_INDEX) || isNarrowed({ ...filters, source: null, from: null, to: null }))
      throw error;
    return streams(query);
  }
}

/** A backend that keeps no index can still list its streams. */
async function streams(/** @type {Record<string, unknown>} */ { api, start_time, end_time, cursor, limit }) {
  /** @type {Wire.StreamPage} */
  const page = await get("api/v1/ledger/streams", { api, start_time, end_time, cursor, limit });
  /** @type {any[]} */
  const rows = page.streams.map(({ api, id, status, created_at }) => ({
    api,
    id,
    status,
    name: id,
    started_at: created_at,
  }));
  return { recordings: rows, next_cursor: page.next_cursor, pending: 0 };
}
