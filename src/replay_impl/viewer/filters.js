// The filters of runs: what the address holds, what the API is asked, and the form.

import { get } from "./api.js";
import { chooser, debounced, el, field, fill, h, refill } from "./dom.js";
import { capitalized, kindOf } from "./format.js";
import { icon } from "./icons.js";
import { valuePicker } from "./value-picker.js";

/** @typedef {{attribute?: string[], score?: string[]} & Record<string, any>} Filters */

const TYPING_MS = 250;
const STATUSES = ["running", "waiting", "completed", "failed", "cancelled", "pending", "paused"];
const LABELS = ["name", "model", "tool", "conversation", "user", "failure"];
const REPEATED = ["attribute", "score"];
const NARROWING = ["q", "source", "status", "from", "to", ...LABELS, ...REPEATED];

export const timeZone = Intl.DateTimeFormat().resolvedOptions().timeZone;

/** The address has only a failure's id. Pages note its title here, for its chip. */
export const failureTitles = new Map();

/** @returns {Filters} */
export function filtersOf(/** @type {URLSearchParams} */ parameters, own = []) {
  const names = [...NARROWING, ...own].filter((name) => parameters.get(name));
  const valueOf = (name) => (REPEATED.includes(name) ? parameters.getAll(name) : parameters.get(name));
  return Object.fromEntries(names.map((name) => [name, valueOf(name)]));
}

/** @returns {Filters} */
export const narrowingOf = (filters) => Object.fromEntries(NARROWING.map((name) => [name, filters[name]]));

export const isNarrowed = (filters) => NARROWING.some((name) => filters[name]);

/** The change that keeps only the runs with this value of a field, such as `user`, or of an attribute. */
export function keeping(/** @type {Filters} */ filters, name, value) {
  if (name === "status" || LABELS.includes(name)) return { [name]: value };
  return withPair(filters, "attribute", name.replace(/^attribute\./, ""), value);
}

function withPair(filters, kind, name, value) {
  return { [kind]: [...new Set([...(filters[kind] ?? []), `${name}=${value}`])] };
}

export function instant(day, time = "00:00") {
  const date = new Date(`${day}T${time}`);
  return Number.isNaN(date.getTime()) ? null : date.toISOString();
}

/** The last word may be unfinished, so it is a prefix. */
function words(typed = "") {
  const isInPhrase = typed.split('"').length % 2 === 0;
  return /[\p{L}\p{N}]$/u.test(typed) && !isInPhrase ? `${typed}*` : typed.trim();
}

export const queryOf = (/** @type {Filters} */ filters) => ({
  q: words(filters.q),
  api: filters.source,
  status: filters.status,
  start_time: filters.from && instant(filters.from),
  end_time: filters.to && instant(filters.to, "23:59:59.999"),
  ...Object.fromEntries([...LABELS, ...REPEATED].map((name) => [name, filters[name]])),
});

/** @returns {Promise<Wire.AttributeList>} */
export const knownValues = (filters, query) => get("api/v1/attributes", { ...queryOf(filters), ...query });

/** What runs can be told apart by, as the API's `group_by` names it. */
export async function groupings(filters) {
  const fields = ["model", "name", "user", "status"];
  const { attributes } = await knownValues(filters, { limit: 1 });
  const named = attributes.map(({ name }) => [fields.includes(name) ? `attribute.${name}` : name, name]);
  return [...fields.map((name) => [name, capitalized(name)]), ...named];
}

/** The options of a select, with the chosen value even if no run has it. */
export function offered(values, chosen, label = (value) => value) {
  return [...new Set([...values, chosen].filter(Boolean))].map((value) => [value, label(value)]);
}

let apis;

/** The contract names the APIs, so that a new one needs no line here. */
function knownApis() {
  apis ??= get("openapi/recordings.json").then(
    (/** @type {any} */ contract) => contract.components.schemas.Source.enum,
    () => [],
  );
  return apis;
}

export function filterForm(/** @type {import("./asking.js").Change} */ onChange, signal) {
  /** @type {Filters} */
  let shown = {};
  let kinds = [];
  const search = el("input", {
    type: "search",
    "aria-label": "Search",
    placeholder: "Search messages, tool calls, errors, names and ids",
    autocomplete: "off",
  });
  const sendWords = () => onChange({ q: search.value }, { typed: true });
  search.oninput = debounced(sendWords, TYPING_MS, signal);
  const dayInput = (label, name) => {
    const onchange = ({ target }) => onChange({ [name]: target.value });
    return el("input", { type: "date", max: "9999-12-31", "aria-label": label, onchange });
  };
  const days = { from: dayInput("From", "from"), to: dayInput("To", "to") };
  const picker = valuePicker(
    (containing) => knownValues(shown, { containing }),
    (kind, name, value) =>
      onChange(kind === "field" ? { [name]: value } : withPair(shown, kind, name, value)),
    signal,
  );
  const [choices, ownControls, chips] = [h("span.unboxed"), h("span.unboxed"), h("span.unboxed")];
  const onsubmit = (event) => {
    event.preventDefault();
    sendWords();
  };
  const element = el(
    "form.filters",
    { role: "search", onsubmit },
    h("div.search", icon("search"), search, h("kbd.wide", "/")),
    picker,
    choices,
    field("From", days.from),
    field("To", days.to),
    ownControls,
    chips,
  );

  function drawChoices() {
    const choice = (label, name, values, labelOf) =>
      chooser(label, [["", "Any"], ...offered(values, shown[name], labelOf)], shown[name], (value) =>
        onChange({ [name]: value }),
      );
    refill(
      choices,
      choice("Kind", "source", kinds, kindOf),
      choice("Status", "status", STATUSES, capitalized),
    );
  }
  knownApis().then((names) => {
    kinds = names;
    drawChoices();
  });

  function chip(label, changes) {
    const onclick = () => onChange(changes);
    return el("button.chip", { type: "button", title: "Remove", onclick }, h("span", label), icon("close"));
  }
  function labelChip(name) {
    const value = name === "failure" ? (failureTitles.get(shown[name]) ?? shown[name]) : shown[name];
    return chip(`${capitalized(name)}: ${value}`, { [name]: null });
  }
  function pairChips(kind) {
    const without = (pair) => ({ [kind]: shown[kind].filter((other) => other !== pair) });
    return shown[kind]?.map((pair) => chip(pair.replace("=", ": "), without(pair)));
  }
  function clear() {
    search.value = "";
    onChange(narrowingOf({}));
  }
  return {
    element,
    setWords: (typed) => (search.value = typed),
    /** `controls` are the page's own. Without them, those that show stay. */
    show(filters, controls) {
      shown = filters;
      drawChoices();
      for (const [name, input] of Object.entries(days))
        if (input.value !== (filters[name] ?? "")) input.value = filters[name] ?? "";
      if (controls) refill(ownControls, controls);
      fill(
        chips,
        LABELS.filter((name) => filters[name]).map(labelChip),
        REPEATED.map(pairChips),
        isNarrowed(filters) && el("button.quiet", { type: "button", onclick: clear }, "Clear filters"),
      );
    },
  };
}
