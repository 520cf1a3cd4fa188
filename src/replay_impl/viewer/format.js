// Numbers, costs and times, for people.

import { el, h } from "./dom.js";

export const number = (value) => value?.toLocaleString("en");
export const counted = (value, thing) => `${number(value)} ${thing}${value === 1 ? "" : "s"}`;
export const capitalized = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const firstLine = (text) => text.trim().split("\n", 1)[0];

/** `threads` is the API, and Thread is one of its recordings. */
export const kindOf = (api) => capitalized(api.replace(/s$/, ""));

/** Four decimals, and more only where fewer than two digits would show. */
export function dollars(amount) {
  const needed = amount ? 1 - Math.floor(Math.log10(Math.abs(amount))) : 0;
  const digits = Math.min(Math.max(needed, 4), 10);
  return `$${amount.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits })}`;
}

/** @typedef {Partial<Pick<Wire.RecordingRow, "cost_usd" | "estimated_cost_usd" | "unpriced_calls">>} Spent */

export const wholeCost = (/** @type {Spent} */ spent) =>
  (spent.cost_usd ?? 0) + (spent.estimated_cost_usd ?? 0);
export const tokensOf = (/** @type {Wire.Step | Wire.FoundStep} */ step) =>
  (step.tokens_in ?? 0) + (step.tokens_out ?? 0);
export const costText = (/** @type {Spent} */ spent) =>
  (spent.estimated_cost_usd ? "≈" : "") + dollars(wholeCost(spent));

export function cost(/** @type {Spent} */ spent) {
  if (!wholeCost(spent)) return undefined;
  const title = spent.estimated_cost_usd ? "Estimated from tokens and the model's price" : "As recorded";
  return el("span.cost", { title }, costText(spent));
}

/** Where there is room to say it in a word. */
export function labelledCost(/** @type {Spent} */ spent) {
  const estimated = spent.estimated_cost_usd > 0 && "estimated";
  const unpriced = spent.unpriced_calls > 0 && `${counted(spent.unpriced_calls, "call")} unpriced`;
  const remarks = [estimated, unpriced].filter(Boolean).join(", ");
  if (!wholeCost(spent) && !remarks) return undefined;
  return [cost(spent), remarks && h("small", ` ${remarks}`)];
}

export function moment(time) {
  const date = new Date(time);
  const year = date.getFullYear() === new Date().getFullYear() ? undefined : "numeric";
  const day = date.toLocaleDateString(undefined, { year, month: "short", day: "numeric" });
  return el("time", { title: time }, `${day}, ${date.toLocaleTimeString(undefined, { hourCycle: "h23" })}`);
}

/** `day` is a date such as 2026-05-04. */
export function dayLabel(day) {
  const year = day.startsWith(String(new Date().getFullYear())) ? undefined : "numeric";
  return new Date(day).toLocaleDateString(undefined, {
    year,
    month: "short",
    day: "numeric",
    timeZone: "UTC",
  });
}

export const percent = (share) => `${Number((100 * share).toFixed(1))}%`;

export function clockTime(time) {
  /** @type {Intl.DateTimeFormatOptions} */
  const parts = { hour: "2-digit", minute: "2-digit", second: "2-digit", fractionalSecondDigits: 3 };
  return new Date(time).toLocaleTimeString(undefined, { ...parts, hourCycle: "h23" });
}

const UNITS = [
  { name: "s", size: 1e3, below: 120 },
  { name: "min", size: 6e4, below: 120 },
  { name: "h", size: 36e5, below: 48 },
  { name: "d", size: 864e5, below: Infinity },
];

export function duration(milliseconds) {
  if (milliseconds == null) return undefined;
  if (milliseconds < 1000) return `${Math.round(milliseconds)} ms`;
  const unit = UNITS.find(({ size, below }) => milliseconds / size < below);
  return `${(milliseconds / unit.size).toFixed(1)} ${unit.name}`;
}

/** A time that Replay worked out is marked as an estimate is. */
export function stepDuration(/** @type {Wire.Step} */ step) {
  const isInferred = step.inferred?.some((part) => part === "start" || part === "end");
  if (step.duration_ms == null) return undefined;
  return (isInferred ? "≈" : "") + duration(step.duration_ms);
}

/** On one line, the marks of Markdown are only noise. */
export const withoutMarks = (text) => text?.replace(/\*\*|`+|^#+ /g, "");

export function stepPreview(/** @type {Wire.Step} */ { kind, preview }) {
  return kind === "model" || kind === "agent" ? withoutMarks(preview) : preview;
}

/** A model call is known best by its model. */
export function stepName(/** @type {Wire.Step} */ step) {
  if (step.kind === "message") return capitalized(step.name);
  return step.kind === "model" && step.name === "model" ? (step.model ?? "Model call") : step.name;
}
