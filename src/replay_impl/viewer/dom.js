// Builds elements. Recorded text only ever becomes a text node.

const SHOWN_CHARACTERS = 20_000;

/** `el("a.button", {href}, "text", node)`. Children that are null or false are left out. */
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

export function fill(element, ...children) {
  const shown = children.flat(Infinity).filter((child) => child != null && child !== false && child !== "");
  element.replaceChildren(...shown.map((child) => (child instanceof Node ? child : asText(child))));
  return element;
}

export const asText = (value) => (typeof value === "string" ? value : JSON.stringify(value, null, 2));

export function code(value) {
  const text = asText(value);
  const block = el("pre", { tabindex: 0 }, text.slice(0, SHOWN_CHARACTERS));
  if (text.length > SHOWN_CHARACTERS)
    block.append(el("button", { onclick: () => fill(block, text) }, "Show all"));
  return block;
}

/** Only a web address becomes a link. */
export function link(url, label) {
  const safe = URL.canParse(url) && ["http:", "https:"].includes(new URL(url).protocol);
  return safe
    ? el("a", { href: url, target: "_blank", rel: "noopener noreferrer" }, label)
    : h("span", label);
}

const TONES = {
  good: ["completed", "succeeded", "granted"],
  warn: ["refused", "paused", "awaiting_approval"],
  bad: ["failed", "error", "denied", "canceled", "cancelled", "incomplete", "expired"],
  busy: ["running", "active", "in_progress", "searching", "interpreting", "generating", "partial_image"],
};
export const toneOf = (status) => Object.keys(TONES).find((tone) => TONES[tone].includes(status)) ?? "plain";
export const pill = (status) => h(`span.pill.${toneOf(status)}`, String(status).replaceAll("_", " "));

/** A list of names and values, without the values that are missing. */
export const facts = (pairs) =>
  h(
    "dl",
    Object.entries(pairs)
      .filter(([, value]) => value != null && value !== "")
      .map(([name, value]) => h("div", h("dt", name), h("dd", value))),
  );

export const loading = (what) => el("p.state.loading", { role: "status" }, `Loading ${what}…`);
export const empty = (title, ...advice) => h("div.state", h("h2", title), h("p", ...advice));
export const failed = (error, retry) =>
  el(
    "div.state.failure",
    { role: "alert" },
    h("h2", "That did not load"),
    h("p", error.message),
    retry && el("button", { onclick: retry }, "Try again"),
  );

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

export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
