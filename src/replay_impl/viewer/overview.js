// Runs, failures, cost and duration above the list: by day, and split by a model or an attribute.

import { get, url } from "./api.js";
import { dayChart, dayRange } from "./chart.js";
import { chooser, el, h, latest, refill, simpleTable } from "./dom.js";
import { groupings, keeping, narrowingOf, queryOf, timeZone } from "./filters.js";
import { capitalized, costText, counted, dollars, duration, number, percent, wholeCost } from "./format.js";
import { listAddress } from "./places.js";

/** @typedef {import("./filters.js").Filters} Filters */

/**
 * @typedef {object} Measure
 * @property {string} title
 * @property {string} tone
 * @property {string} [place] The page that explains it.
 * @property {Filters} [filters] What a click on a day keeps, besides that day.
 * @property {(sums: Wire.RecordingSums) => number} size
 * @property {(sums: Wire.RecordingSums) => number[]} [lines] Drawn in place of bars.
 * @property {(value: number) => string} tick
 * @property {(sums: Wire.RecordingSums) => string} figure
 * @property {(sums: Wire.RecordingSums) => string} words
 * @property {(sums: Wire.RecordingSums) => unknown} remark
 */

const LINES = 6;
const LISTED_GROUPS = 20;

const compact = (value) => value.toLocaleString("en", { notation: "compact", maximumSignificantDigits: 3 });

/** With a model as a filter, the cost is that model's own. */
const spent = (/** @type {Wire.RecordingSums} */ sums) => sums.of_model ?? sums;

/** @type {Measure[]} */
const MEASURES = [
  {
    title: "Runs",
    tone: "busy",
    size: (sums) => sums.count,
    tick: compact,
    figure: (sums) => number(sums.count),
    words: (sums) => counted(sums.count, "run"),
    remark: (sums) => counted(spent(sums).tokens, "token"),
  },
  {
    title: "Failures",
    tone: "bad",
    place: "failures",
    filters: { status: "failed" },
    size: (sums) => sums.failures,
    tick: compact,
    figure: (sums) => number(sums.failures),
    words: (sums) => counted(sums.failures, "failure"),
    remark: (sums) => sums.count > 0 && `${percent(sums.failures / sums.count)} of runs`,
  },
  {
    title: "Cost",
    tone: "good",
    place: "changes",
    size: (sums) => wholeCost(spent(sums)),
    tick: (value) => `$${compact(value)}`,
    figure: (sums) => costText(spent(sums)),
    words: (sums) => costText(spent(sums)),
    remark: costRemark,
  },
  {
    title: "Duration",
    tone: "busy",
    size: (sums) => sums.duration_p50_ms,
    lines: (sums) => [sums?.duration_p50_ms, sums?.duration_p95_ms],
    tick: (value) => (value < 1000 ? `${value} ms` : `${compact(value / 1000)} s`),
    figure: (sums) => duration(sums.duration_p50_ms) ?? "–",
    words: (sums) =>
      `median ${exactly(sums.duration_p50_ms)}, 95th percentile ${exactly(sums.duration_p95_ms)}`,
    remark: (sums) =>
      sums.duration_p95_ms != null && [
        h("span.swatch.line-0"),
        "median ",
        h("span.swatch.line-1"),
        `95% within ${duration(sums.duration_p95_ms)}`,
      ],
  },
];

const exactly = (milliseconds) => (milliseconds == null ? "–" : `${number(milliseconds)} ms`);

function costRemark(/** @type {Wire.RecordingSums} */ sums) {
  if (sums.of_model) return `this model, of ${costText(sums)} in these runs`;
  const estimated = sums.estimated_cost_usd > 0 && (sums.cost_usd ? "partly estimated" : "estimated");
  const unpriced = sums.unpriced_calls > 0 && `${counted(sums.unpriced_calls, "call")} unpriced`;
  return [estimated, unpriced].filter(Boolean).join("; ");
}

export function overview() {
  const element = h("div.overview");
  /** @type {Filters} */
  let filters;
  let change;

  /** @returns {Promise<Wire.RecordingStats>} */
  const stats = (given) =>
    get("api/v1/recordings/stats", {
      ...queryOf(given),
      time_zone: timeZone,
      interval: "day",
      group_by: filters.split,
    });

  const load = latest(async () => {
    const asked = filters;
    try {
      const allDays = stats({ ...asked, from: null, to: null });
      const chosenDays = asked.from || asked.to ? stats(asked) : allDays;
      const [all, chosen, splits] = await Promise.all([allDays, chosenDays, groupings(asked)]);
      if (asked.split && !splits.some(([name]) => name === asked.split))
        splits.push([asked.split, asked.split]);
      const split = chooser("Split by", [["", "Nothing"], ...splits], asked.split, (name) =>
        change({ split: name }),
      );
      refill(
        element,
        all.series.length > 0 && [
          h("div.charts", charts(all, chosen.total, asked, change)),
          h("div.filters", split),
          chosen.groups?.length > 0 && groupTable(chosen, all, asked),
        ],
      );
    } catch (error) {
      refill(element, h("p.muted", `No chart: ${error.message}`));
    }
  });
  return {
    element,
    update(...given) {
      [filters, change] = given;
      load();
    },
  };
}

const localDay = (time) => new Date(time).toLocaleDateString("sv", { timeZone });
const nameOf = (value) => value ?? "(none)";
const linedValues = (/** @type {Wire.RecordingStats} */ stats) =>
  stats.groups?.slice(0, LINES).map(({ value }) => value) ?? [];

/** `all` gives the days, and `total` the figures. The days that the filters leave out are drawn faint. */
function charts(/** @type {Wire.RecordingStats} */ all, total, /** @type {Filters} */ filters, change) {
  const buckets = new Map(all.series.map((bucket) => [localDay(bucket.start), bucket]));
  const known = [...buckets.keys()];
  const upToChosen = known.filter((day) => day <= filters.to);
  const isChosenEarlier = upToChosen.length > 0 && filters.to < dayRange(known)[0];
  const days = dayRange(isChosenEarlier ? upToChosen : known);
  const values = linedValues(all);

  return MEASURES.map((measure) => {
    const drawn = days.map((day) => ({
      day,
      ...drawingOf(measure, buckets.get(day), values),
      ...choiceOf(measure, day, filters, change),
    }));
    const href = url(`#/${measure.place}`, narrowingOf(filters));
    const why = measure.place && el("a", { href, "aria-label": `Why these ${measure.place}?` }, "Why?");
    return h(
      `section.chart.${measure.tone}`,
      h("div.bar-line", h("h2", measure.title), why),
      h("p.chart-figure", h("strong", measure.figure(total)), " ", h("small", measure.remark(total))),
      dayChart(measure.title, drawn, measure.tick, measure.tick === compact),
    );
  });
}

/** A run can be in several groups, so a split is drawn as lines and not as a stack. */
function drawingOf(/** @type {Measure} */ measure, /** @type {Wire.RecordingBucket} */ bucket, values) {
  const told = bucket && measure.size(bucket) ? [measure.words(bucket)] : [];
  if (!values.length && measure.lines) return { points: measure.lines(bucket), told };
  if (!values.length) return { bar: bucket && measure.size(bucket), points: [], told };
  /** @type {Wire.RecordingGroup[]} */
  const groups = values.map((value) => bucket?.groups.find((group) => group.value === value));
  for (const group of told.length ? groups.filter(Boolean) : [])
    told.push(`${nameOf(group.value)}: ${measure.words(group)}`);
  return { points: groups.map((group) => group && measure.size(group)), told };
}

function choiceOf(/** @type {Measure} */ measure, day, /** @type {Filters} */ filters, change) {
  const isChosen = filters.from === day && filters.to === day;
  const clears = isChosen && (!measure.filters || filters.status === measure.filters.status);
  return {
    isChosen,
    isFaint: day < (filters.from ?? "") || day > (filters.to ?? "9999"),
    onclick: () => change(clears ? { from: null, to: null } : { from: day, to: day, ...measure.filters }),
  };
}

function groupTable(/** @type {Wire.RecordingStats} */ { groups }, all, /** @type {Filters} */ filters) {
  const values = linedValues(all);
  const title = (value) => {
    const swatch = h(`span.swatch.line-${values.indexOf(value)}`);
    if (value == null) return h("span", swatch, nameOf(value));
    const href = listAddress({
      ...filters,
      cursor: null,
      split: null,
      ...keeping(filters, filters.split, value),
    });
    return el("a", { href }, swatch, h("b", value));
  };
  /** @type {import("./dom.js").Columns<Wire.RecordingGroup>} */
  const columns = [
    [capitalized(filters.split), "th.subject", (group) => title(group.value)],
    ["Runs", "td.figure", (group) => number(group.count)],
    ["Failures", "td.figure.wide", (group) => number(group.failures)],
    ["Median", "td.figure.wide", (group) => duration(group.duration_p50_ms)],
    ["95th percentile", "td.figure.wide", (group) => duration(group.duration_p95_ms)],
    ["Cost of a run", "td.figure.wide", (group) => dollars(wholeCost(spent(group)) / group.count)],
    ["Cost", "td.figure", (group) => costText(spent(group))],
  ];
  const rest = groups.length > LISTED_GROUPS && h("p.pager", `The ${LISTED_GROUPS} costliest are shown.`);
  return h("div.results.groups", simpleTable(columns, groups.slice(0, LISTED_GROUPS)), rest);
}
