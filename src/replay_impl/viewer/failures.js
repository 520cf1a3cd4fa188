// The page of failures: failed runs, grouped by their cause.

import { get } from "./api.js";
import { askingPage, nothing, pager } from "./asking.js";
import { dayRange } from "./chart.js";
import { el, h, simpleTable } from "./dom.js";
import { failureTitles, narrowingOf, queryOf, timeZone } from "./filters.js";
import { counted, dayLabel, moment, number } from "./format.js";
import { listAddress } from "./places.js";

const SHOWN_RELEASES = 3;
const TRENDS = { rising: "span.problem", falling: "span.gain" };

export function failuresPage(page, parameters, signal) {
  /** @type {import("./asking.js").Question<Wire.FailureList>} */
  const question = {
    place: "failures",
    own: [],
    ask: (filters) => get("api/v1/failures", { ...queryOf(filters), time_zone: timeZone, limit: 200 }),
    draw(found, filters, change) {
      if (!found.failures.length) return nothing("No run failed", found.pending, filters);
      for (const { id, title } of found.failures) failureTitles.set(id, title);
      const remark = [
        `${number(found.failed)} of ${counted(found.runs, "run")} failed. `,
        found.failures_cut && "Rarer failures are left out. ",
        found.failures.some((failure) => failure.is_new) && [
          "A new one did not occur before ",
          moment(found.new_since),
          ".",
        ],
      ];
      return [simpleTable(columnsFor(found, filters), found.failures), pager(found, remark, filters, change)];
    },
  };
  askingPage(page, parameters, signal, question);
}

/** @returns {import("./dom.js").Columns<Wire.FailureGroup>} */
function columnsFor(/** @type {Wire.FailureList} */ found, filters) {
  const days = dayRange(found.by_day.map(({ day }) => day));
  const tallest = Math.max(
    ...found.failures.flatMap(({ by_day }) => Math.max(...by_day.map(({ count }) => count))),
  );
  return [
    ["Failure", "th.subject", (failure) => subject(failure, filters)],
    ["Runs", "td.figure", (failure) => h("b", number(failure.count))],
    ["By day", "td.wide", (failure) => sparkline(failure.by_day, days, tallest)],
    ["Trend", "td", (failure) => h(TRENDS[failure.trend] ?? "span.muted", failure.trend)],
    ["Releases", "td.wide.releases", (failure) => releases(failure.by_release)],
    ["First seen", "td.wide", (failure) => moment(failure.first_seen)],
    ["Last seen", "td.wide.models", (failure) => moment(failure.last_seen)],
  ];
}

function subject(/** @type {Wire.FailureGroup} */ { id, title, step, is_new, example }, filters) {
  const href = listAddress({ ...narrowingOf(filters), failure: id });
  return [
    el("a", { href, title }, is_new && [h("span.pill.warn", "new"), " "], h("b", title)),
    h("small", step && [h("code", step), " · "], "latest: ", example.failure?.message ?? example.name),
  ];
}

function sparkline(/** @type {Wire.DayCount[]} */ counts, days, tallest) {
  const byDay = new Map(counts.map(({ day, count }) => [day, count]));
  const words = (day) => `${dayLabel(day)}: ${number(byDay.get(day) ?? 0)}`;
  const bars = days.map((day) => {
    const bar = el(byDay.has(day) ? "span.filled" : "span", { title: words(day) });
    bar.style.height = `${(100 * (byDay.get(day) ?? 0)) / tallest}%`;
    return bar;
  });
  const label =
    days
      .filter((day) => byDay.has(day))
      .map(words)
      .join(", ") || "None lately";
  return el("span.sparkline.bad", { role: "img", "aria-label": label }, bars);
}

function releases(/** @type {Wire.ReleaseCount[]} */ counts) {
  const named = counts.filter(({ release }) => release != null);
  if (!named.length) return undefined;
  return [
    named
      .slice(0, SHOWN_RELEASES)
      .map(({ release, count, runs }) =>
        h("span", release, h("small", ` ${number(count)} of ${number(runs)}`)),
      ),
    named.length > SHOWN_RELEASES && h("small", `and ${named.length - SHOWN_RELEASES} more`),
  ];
}
