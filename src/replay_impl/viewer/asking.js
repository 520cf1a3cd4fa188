// The frame of the pages that ask about many runs. They share their filters, which live in the address.

import { url } from "./api.js";
import { el, empty, failed, fill, h, latest, loading } from "./dom.js";
import { filterForm, filtersOf, isNarrowed, narrowingOf } from "./filters.js";
import { counted } from "./format.js";
import { rememberList } from "./places.js";

const RETRY_MS = 1000;
const SLOWEST_RETRY_MS = 5000;
const TITLES = { "": "Recordings", failures: "Failures", steps: "Steps", changes: "Changes" };

/** @typedef {import("./filters.js").Filters} Filters */
/** @typedef {(changes: Filters, how?: {typed?: boolean}) => void} Change */

/**
 * @template {{pending: number}} Answer
 * @typedef {object} Question
 * @property {keyof TITLES} place
 * @property {string[]} own The names in the address that only this page has.
 * @property {(filters: Filters) => Promise<Answer>} ask
 * @property {(answer: Answer, filters: Filters, change: Change) => unknown} draw
 * @property {(answer: Answer, filters: Filters, change: Change) => unknown} [controls]
 * @property {(answer: Answer, filters: Filters) => boolean} [awaitsMore]
 * @property {Element} [above]
 * @property {Element} [below]
 */

/** It asks again while recordings are still being indexed. */
export function askingPage(page, parameters, signal, /** @type {Question<{pending: number}>} */ question) {
  const addressOf = (filters) => url(`#/${question.place}`, filters);
  let filters = filtersOf(parameters, question.own);
  let shown;
  let timer;
  let wait = RETRY_MS;
  const places = el("nav.places", { "aria-label": "Questions" });
  const results = h("div.results", loading(TITLES[question.place].toLowerCase()));
  const form = filterForm(change, signal);

  /** Each change is an entry in the browser's history, but for the letters of one search. */
  function change(changes, { typed = false } = {}) {
    const goesOn = typed && filters.q;
    const before = addressOf(filters);
    const asked = url("", { ...filters, cursor: null, ...changes });
    filters = filtersOf(new URLSearchParams(asked), question.own);
    if (addressOf(filters) === before) return;
    history[goesOn ? "replaceState" : "pushState"](null, "", addressOf(filters));
    refresh();
  }

  function refresh() {
    if (!question.place) rememberList(addressOf(filters));
    const placeOf = ([place, title]) =>
      place === question.place
        ? h("h1", title)
        : el("a", { href: url(`#/${place}`, narrowingOf(filters)) }, title);
    fill(places, Object.entries(TITLES).map(placeOf));
    form.show(filters);
    results.ariaBusy = "true";
    load();
  }

  const load = latest(async () => {
    clearTimeout(timer);
    if (signal.aborted) return;
    const asked = filters;
    try {
      const answer = await question.ask(asked);
      if (asked !== filters) return;
      const signature = JSON.stringify([asked, answer]);
      if (signature !== shown) {
        fill(results, question.draw(answer, asked, change));
        form.show(asked, question.controls?.(answer, asked, change));
      }
      shown = signature;
      if (answer.pending || question.awaitsMore?.(answer, asked)) {
        timer = setTimeout(load, wait);
        wait = Math.min(wait * 1.25, SLOWEST_RETRY_MS);
      }
    } catch (error) {
      shown = null;
      fill(results, failed(error, load));
    }
    results.ariaBusy = "false";
  });

  if (question.place) document.title = `${TITLES[question.place]} · Replay`;
  fill(page, h("div.list", places, form.element, question.above, results, question.below));
  form.setWords(filters.q ?? "");
  refresh();
}

const indexing = (pending) => pending > 0 && `${counted(pending, "recording")} still being indexed`;

export function nothing(title, pending, /** @type {Filters} */ filters) {
  return empty(title, indexing(pending) || (isNarrowed(filters) && "Try other words, or widen the filters."));
}

/** The line under a table. */
export function pager(
  /** @type {{pending: number, next_cursor?: string}} */ { pending, next_cursor },
  remark,
  /** @type {Filters} */ filters,
  change,
) {
  const turn = (label, cursor, disabled) =>
    el("button", { disabled, onclick: () => change({ cursor }) }, label);
  return el(
    "nav.pager",
    { "aria-label": "Pages" },
    el("span", { role: "status" }, indexing(pending) || remark),
    (next_cursor || filters.cursor) && [
      turn("First page", null, !filters.cursor),
      turn("Next page", next_cursor, !next_cursor),
    ],
  );
}
