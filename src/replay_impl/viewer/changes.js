// The page that explains a change in cost: two releases, or the runs before and after a day, step by step.

import { get, url } from "./api.js";
import { askingPage, nothing, pager } from "./asking.js";
import { dayRange } from "./chart.js";
import { chooser, el, field, h, simpleTable } from "./dom.js";
import { groupings, instant, narrowingOf, offered, queryOf, timeZone } from "./filters.js";
import { counted, dayLabel, dollars, duration, number, percent } from "./format.js";
import { icon } from "./icons.js";

/** @typedef {import("./filters.js").Filters} Filters */
/** @typedef {{by?: string, before?: string, after?: string, day?: string}} Sides */
/** @typedef {{sides: Sides, values: string[], middle: string, splits: string[][], comparison?: Wire.Comparison, pending: number}} Found */

const NOTABLE = 0.2;

export function changesPage(page, parameters, signal) {
  /** @type {import("./asking.js").Question<Found>} */
  const question = { place: "changes", own: ["by", "before", "after", "day"], ask, controls, draw };
  askingPage(page, parameters, signal, question);
}

/** What the address leaves open is chosen here: the two latest releases, or else the middle day. */
async function ask(/** @type {Filters} */ filters) {
  const by = filters.by ?? "release";
  const query = queryOf(filters);
  /** @type {Promise<Wire.RecordingStats>} */
  const asked = get("api/v1/recordings/stats", {
    ...query,
    group_by: by,
    interval: "day",
    time_zone: timeZone,
  });
  const [stats, splits] = await Promise.all([asked, groupings(filters)]);
  const values = byAge(stats);
  const found = {
    values,
    splits,
    middle: stats.total.count ? middleDay(stats) : null,
    pending: stats.pending,
  };
  if (!stats.total.count) return { ...found, sides: {} };
  if (filters.day || (!filters.by && values.length < 2)) {
    const day = filters.day ?? found.middle;
    return { ...found, sides: { day }, comparison: await compare({ ...query, at: instant(day) }) };
  }
  const sides = { by, before: filters.before ?? values.at(-2), after: filters.after ?? values.at(-1) };
  return { ...found, sides, comparison: sides.before ? await compare({ ...query, ...sides }) : undefined };
}

/** @returns {Promise<Wire.Comparison>} */
const compare = (query) => get("api/v1/comparison", query);

/** The values, in the order of the middle of their runs. Those too rare for the series come first. */
function byAge(/** @type {Wire.RecordingStats} */ { groups, series }) {
  const ages = new Map();
  for (const [day, bucket] of series.entries())
    for (const { value, count } of bucket.groups) ages.set(value, (ages.get(value) ?? 0) + (day + 1) * count);
  const age = (/** @type {Wire.RecordingGroup} */ group) => (ages.get(group.value) ?? 0) / group.count;
  const named = groups.filter((group) => group.value != null);
  named.sort(
    (one, other) => age(one) - age(other) || one.value.localeCompare(other.value, "en", { numeric: true }),
  );
  return named.map(({ value }) => value);
}

function middleDay(/** @type {Wire.RecordingStats} */ { by_day }) {
  const range = dayRange(by_day.map(({ day }) => day));
  const days = by_day.filter(({ day }) => day >= range[0]);
  return days[Math.floor(days.length / 2)].day;
}

function controls(/** @type {Found} */ { sides, values, splits, middle }, _, change) {
  const onBy = (by) => change({ by, before: null, after: null, day: by ? null : middle });
  const isOffered = !sides.by || splits.some(([name]) => name === sides.by);
  const by = chooser(
    "Compare by",
    [["", "Day"], ...splits, ...(isOffered ? [] : [[sides.by, sides.by]])],
    sides.by,
    onBy,
  );
  if (!sides.by) {
    const day = el("input", {
      type: "date",
      max: "9999-12-31",
      value: sides.day,
      "aria-label": "Before and from",
    });
    day.onchange = () => day.value >= "1970" && change({ day: day.value });
    return [by, field("Before and from", day)];
  }
  const side = (label, name) =>
    chooser(label, offered(values, sides[name]), sides[name], (value) => change({ ...sides, [name]: value }));
  return [by, side("Before", "before"), side("After", "after")];
}

function draw(/** @type {Found} */ found, filters, change) {
  const { comparison, sides } = found;
  if (!comparison?.before.runs || !comparison.after.runs)
    return nothing("There are no runs on both sides to compare", found.pending, filters);
  const { before, after, steps } = comparison;
  const [first, second] = sides.day
    ? [`before ${dayLabel(sides.day)}`, `from ${dayLabel(sides.day)}`]
    : [sides.before, sides.after];
  const figures = [
    `${first}: ${counted(before.runs, "run")}, ${percent(before.per_run.failures)} failed, ${duration(before.per_run.duration_ms)} each`,
    `${second}: ${counted(after.runs, "run")}, ${percent(after.per_run.failures)} failed, ${duration(after.per_run.duration_ms)} each`,
  ];
  const remark = [
    "Figures are for one run, on average. Costs include estimates. ",
    comparison.steps_cut && "Steps that changed less are left out.",
  ];
  return [
    h(
      "div.explanation",
      h("h2", headline(comparison)),
      h("p", cause(steps[0])),
      figures.map((line) => h("p.muted", line)),
    ),
    simpleTable(columnsFor(filters), steps),
    pager(found, remark, filters, change),
  ];
}

function headline(/** @type {Wire.Comparison} */ { before, after }) {
  const [was, is] = [before.per_run.cost_usd, after.per_run.cost_usd];
  if (dollars(was) === dollars(is)) return `The cost of a run stayed at ${dollars(is)}`;
  const times = was > 0 ? `, ${(is / was).toFixed(2)} times as much` : "";
  return `The cost of a run ${is > was ? "rose" : "fell"} from ${dollars(was)} to ${dollars(is)}${times}`;
}

const amount = (value) => number(Number(value.toFixed(value < 10 ? 2 : 0)));
const nameOf = (/** @type {Wire.ComparedStep} */ step) => step.name ?? "Usage outside any step";

function cause(/** @type {Wire.ComparedStep} */ step) {
  if (!step?.driver || step.share == null) return null;
  const both = (/** @type {(run: Wire.RunAverages) => number} */ figure) =>
    `from ${amount(figure(step.before.per_run))} to ${amount(figure(step.after.per_run))}`;
  const reasons = {
    calls: () => `Its calls in a run went ${both((run) => run.calls)}.`,
    tokens_in: () => `The input tokens of a call went ${both((run) => run.tokens_in / (run.calls || 1))}.`,
    tokens_out: () => `The output tokens of a call went ${both((run) => run.tokens_out / (run.calls || 1))}.`,
    price: () =>
      `The price of its tokens changed, with ${step.before.models.join(", ")} before and ${step.after.models.join(", ")} after.`,
    added: () => "The step is new.",
    removed: () => "The step is gone.",
  };
  return [
    h("b", nameOf(step)),
    ` makes ${step.share >= 1 ? "all" : percent(step.share)} of the change. `,
    reasons[step.driver]?.(),
  ];
}

/** @returns {import("./dom.js").Columns<Wire.ComparedStep>} */
function columnsFor(filters) {
  const pair =
    (/** @type {(run: Wire.RunAverages) => number} */ figure, write) =>
    (/** @type {Wire.ComparedStep} */ step) => {
      const [was, is] = [figure(step.before.per_run), figure(step.after.per_run)];
      if (!was && !is) return undefined;
      return [
        h("span.muted", write(was), " → "),
        h(Math.abs(is - was) > NOTABLE * was ? "b" : "span", write(is)),
      ];
    };
  const subject = (/** @type {Wire.ComparedStep} */ step) => {
    if (step.name == null) return h("span", nameOf(step));
    const href = url("#/steps", { ...narrowingOf(filters), step_name: step.name, sort: "cost" });
    return el("a", { href }, icon(step.kind), " ", h("b", step.name));
  };
  return [
    ["Step", "th.subject", subject],
    ["Share", "td.figure", (step) => (step.share ? percent(step.share) : undefined)],
    ["Cost", "td.figure", pair((run) => run.cost_usd, dollars)],
    ["Calls", "td.figure.wide", pair((run) => run.calls, amount)],
    ["Tokens in", "td.figure.wide", pair((run) => run.tokens_in, amount)],
    ["Tokens out", "td.figure.wide.models", pair((run) => run.tokens_out, amount)],
    ["Time", "td.figure.wide", pair((run) => run.duration_ms, duration)],
    ["Failures", "td.figure.wide.models", pair((run) => run.failures, percent)],
  ];
}
