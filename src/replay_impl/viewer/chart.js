// A chart by day, with axes. Each day is a button that tells its exact values.

import { clamp, el, h } from "./dom.js";
import { dayLabel } from "./format.js";
import { svg } from "./icons.js";

const DAY_MS = 864e5;
const FEWEST_DAYS = 7;
const MOST_DAYS = 60;

const dayNumber = (day) => Date.parse(day) / DAY_MS;

/** Days that follow each other up to the last of those given, which come oldest first. */
export function dayRange(days) {
  const last = dayNumber(days.at(-1));
  const first = dayNumber(days.find((day) => last - dayNumber(day) < MOST_DAYS));
  const length = Math.max(last - first + 1, FEWEST_DAYS);
  return Array.from({ length }, (_, index) =>
    new Date((last - length + 1 + index) * DAY_MS).toISOString().slice(0, 10),
  );
}

/** A round number whose half is round too. */
function axisTop(largest, isWhole) {
  if (!largest || (isWhole && largest <= 2)) return 2;
  const power = 10 ** Math.floor(Math.log10(largest));
  return [1, 2, 4, 6, 8, 10].map((times) => times * power).find((top) => top >= largest);
}

/**
 * @typedef {object} ChartDay
 * @property {string} day
 * @property {number} [bar]
 * @property {number[]} points One for each line. A line breaks where one is missing.
 * @property {string[]} told Its exact values in words. With none, the day is empty.
 * @property {boolean} isChosen
 * @property {boolean} isFaint
 * @property {() => void} onclick
 */

/** `tick` writes a value of the axis. */
export function dayChart(title, /** @type {ChartDay[]} */ days, tick, isWhole) {
  const values = days.flatMap(({ bar, points }) => [bar, ...points]).filter(Boolean);
  const top = axisTop(Math.max(0, ...values), isWhole);
  const columns = days.map((day, index) => column(day, top, index >= days.length / 2));

  // The chart is one stop for the Tab key, and the arrow keys move within it.
  const buttons = columns.filter((each) => each.matches("button"));
  if (buttons.length) buttons.at(-1).tabIndex = 0;
  const onkeydown = (event) => {
    const by = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity }[event.key];
    if (!by) return;
    event.preventDefault();
    buttons[clamp(buttons.indexOf(event.target) + by, 0, buttons.length - 1)].focus();
  };
  const labelled = [days[0], days[Math.floor((days.length - 1) / 2)], days.at(-1)];
  return h(
    "div.plot",
    h(
      "div.value-axis",
      [top, top / 2, 0].map((value) => h("small", value ? tick(value) : "0")),
    ),
    el(
      "div.columns",
      { role: "group", "aria-label": `${title} by day`, onkeydown },
      columns,
      lines(days, top),
    ),
    h(
      "div.day-axis",
      labelled.map(({ day }) => h("small", dayLabel(day))),
    ),
  );
}

function column(/** @type {ChartDay} */ { day, bar, told, isChosen, isFaint, onclick }, top, isOnRight) {
  if (!told.length) return h("span.column");
  const filled = bar > 0 && h(isFaint ? "span.filled.faint" : "span.filled");
  if (filled) filled.style.height = `${(100 * bar) / top}%`;
  const tip = h(
    isOnRight ? "span.tip.leftward" : "span.tip",
    h("b", dayLabel(day)),
    told.map((line) => [" ", h("span", line)]),
  );
  const state = { "aria-label": `${dayLabel(day)}: ${told.join(", ")}`, "aria-current": isChosen && "date" };
  return el("button.column", { ...state, tabindex: -1, onclick }, filled, tip);
}

function lines(/** @type {ChartDay[]} */ days, top) {
  const paths = days[0].points.map((_, line) => {
    let joined = "";
    let dots = "";
    for (const [index, { points }] of days.entries()) {
      if (points[line] == null) continue;
      const place = `${index + 0.5} ${1 - points[line] / top}`;
      joined += `${days[index - 1]?.points[line] == null ? "M" : "L"}${place}`;
      dots += `M${place}h0`;
    }
    return [
      svg("path", { class: `line-${line}`, d: joined }),
      svg("path", { class: `line-${line} dots`, d: dots }),
    ];
  });
  const frame = { viewBox: `0 0 ${days.length} 1`, preserveAspectRatio: "none", "aria-hidden": "true" };
  return paths.length > 0 && svg("svg", frame, ...paths.flat());
}
