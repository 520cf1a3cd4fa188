// Builds elements. Recorded text only ever becomes a text node.

/**
 * `el("a.button", {href}, "text", node)`. Children that are null or false are left out.
 * @returns {HTMLElement & Record<string, any>}
 */
export function el(selector, attributes, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  if (classes.length) element.className = classes.join(" ");
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value != null && value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, ...children);
}

export const h = (selector, ...children) => el(selector, {}, ...children);

/**
 * @template {Element} Filled
 * @param {Filled} element
 */
export function fill(element, ...children) {
  const shown = children.flat(Infinity).filter((child) => child != null && child !== false && child !== "");
  element.replaceChildren(...shown);
  return element;
}

/** As `fill`, but the keyboard stays on the control of the same label. */
export function refill(/** @type {Element} */ element, ...children) {
  const focused = element.contains(document.activeElement) && document.activeElement.ariaLabel;
  fill(element, ...children);
  const controls = /** @type {NodeListOf<HTMLElement>} */ (element.querySelectorAll("[aria-label]"));
  if (focused) [...controls].find((control) => control.ariaLabel === focused)?.focus();
}

export const isWebAddress = (url) => URL.canParse(url) && ["http:", "https:"].includes(new URL(url).protocol);

/** Only a web address becomes a link. */
export function link(url, ...label) {
  if (!isWebAddress(url)) return h("span", label);
  return el(
    "a",
    { href: new URL(url).href, title: url, target: "_blank", rel: "noopener noreferrer" },
    label,
  );
}

const TONES = {
  good: ["completed", "granted"],
  warn: ["paused", "waiting", "requested", "unfinished", "cancelled", "expired"],
  bad: ["failed", "denied"],
  busy: ["running"],
};
const toneOf = (status) => Object.keys(TONES).find((tone) => TONES[tone].includes(status)) ?? "plain";
export const pill = (status) => h(`span.pill.${toneOf(status)}`, status.replaceAll("_", " "));

/** A list of names and values, without the values that are missing. */
export const facts = (pairs) =>
  h(
    "dl",
    Object.entries(pairs)
      .filter(([, value]) => value != null && value !== "" && value !== false && value.length !== 0)
      .map(([name, value]) => h("div", h("dt", name), h("dd", value))),
  );

/** A part of a side panel. */
export const part = (title, ...inside) => h("div.part", h("h3", title), inside);

/** The values that are there, with dots between them. */
export const dotted = (values) => values.filter(Boolean).map((value, index) => [index > 0 && " · ", value]);

/** A control with its name before it, in one frame. */
export const field = (label, control) => h("label.field", h("span", label), control);

export const chooser = (label, labels, chosen, onChoice) =>
  field(
    label,
    el(
      "select",
      { "aria-label": label, onchange: ({ target }) => onChoice(target.value) },
      options(labels, chosen ?? ""),
    ),
  );

export const options = (labels, chosen) =>
  labels.map(([value, label]) => el("option", { value, selected: value === chosen }, label));

/**
 * A column has a title, the selector of its cells, and what it shows of a row.
 * @template Row
 * @typedef {[string, string, (row: Row) => unknown][]} Columns
 */

export const headCells = (/** @type {Columns<never>} */ columns) =>
  columns.map(([title, cell]) => el(cell.replace(/^td/, "th"), { scope: "col" }, title));

export const bodyCells = (/** @type {Columns<any>} */ columns, row) =>
  columns.map(([, cell, value]) => h(cell, value(row) ?? h("span.muted", "–")));

/** A click anywhere in a row follows its first link. */
export function followRow({ target, currentTarget: row }) {
  if (!target.closest("a, button, .pick") && getSelection().isCollapsed) row.querySelector("a")?.click();
}

export function simpleTable(/** @type {Columns<any>} */ columns, rows) {
  const lines = rows.map((row) => el("tr", { onclick: followRow }, bodyCells(columns, row)));
  return h("table.rows-table", h("thead", h("tr", headCells(columns))), h("tbody", lines));
}

export const loading = (what) => el("p.state.loading", { role: "status" }, `Loading ${what}…`);
export const empty = (title, ...advice) => h("div.state", h("h2", title), h("p", ...advice));
export const failed = (error, retry) =>
  el(
    "div.state.failure",
    { role: "alert" },
    h("h2", "That did not load"),
    h("p", error.message),
    retry && el("button", { onclick: () => retry() }, "Try again"),
  );

/** A page that has nothing but an error still needs its heading. */
export const failedPage = (title, error, retry) => [h("h1.unseen", title), failed(error, retry)];

/** Runs `work` now; calls that come while it runs make it run once more. */
export function latest(work) {
  let running = false;
  let again = false;
  return async () => {
    again = true;
    if (running) return;
    running = true;
    try {
      while (again) {
        again = false;
        await work();
      }
    } finally {
      running = false;
    }
  };
}

/** Runs `work` once the calls have stopped for so long. */
export function debounced(work, milliseconds, signal) {
  let timer;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(() => signal.aborted || work(), milliseconds);
  };
}

export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
export const clamp = (value, least, most) => Math.max(least, Math.min(value, most));
