// The page of steps across runs, slowest first.

import { get } from "./api.js";
import { askingPage, nothing, pager } from "./asking.js";
import { chooser, el, field, h, pill, simpleTable } from "./dom.js";
import { knownValues, offered, queryOf } from "./filters.js";
import { capitalized, cost, duration, firstLine, moment, number, tokensOf } from "./format.js";
import { icon } from "./icons.js";
import { recordingAddress } from "./places.js";

const KINDS = ["model", "tool", "step", "agent", "approval", "error"];
const SORTS = [
  ["", "Slowest"],
  ["cost", "Costliest"],
  ["time", "Newest"],
];

/** @type {import("./dom.js").Columns<Wire.FoundStep>} */
const COLUMNS = [
  ["Step", "th.subject", subject],
  ["Status", "td", (step) => pill(step.status)],
  ["Started", "td.wide", (step) => moment(step.started_at)],
  ["Model", "td.wide.short.models", (step) => step.model && h("span", step.model)],
  ["Tokens", "td.wide.figure", (step) => number(tokensOf(step) || undefined)],
  ["Cost", "td.wide.figure", cost],
  ["Duration", "td.figure", (step) => duration(step.duration_ms)],
];

function subject(/** @type {Wire.FoundStep} */ { recording, index, kind, name, error }) {
  const href = recordingAddress(recording, { tab: "steps", select: index });
  return [
    el("a", { href }, icon(kind), " ", h("b", name), " ", h("small", recording.question || recording.name)),
    error && h("small.problem", firstLine(error)),
  ];
}

export function foundStepsPage(page, parameters, signal) {
  /** @type {import("./asking.js").Question<Wire.FoundStepPage & {names: string[]}>} */
  const question = {
    place: "steps",
    own: ["step_name", "kind", "seconds", "sort", "cursor"],
    async ask(filters) {
      const { step_name, kind, seconds, sort = "duration", cursor } = filters;
      const min_duration_ms = seconds && Math.round(seconds * 1000);
      /** @type {Promise<Wire.FoundStepPage>} */
      const steps = get("api/v1/steps", {
        ...queryOf(filters),
        step_name,
        kind,
        min_duration_ms,
        sort,
        cursor,
      });
      const [found, { fields }] = await Promise.all([
        steps,
        knownValues(filters, { of: "step_name", limit: 100 }),
      ]);
      const names = fields.flatMap(({ values }) => values.map(({ value }) => value));
      return { ...found, names: names.sort() };
    },
    controls({ names }, filters, change) {
      const choice = (label, name, values, labelOf) =>
        chooser(label, [["", "Any"], ...offered(values, filters[name], labelOf)], filters[name], (value) =>
          change({ [name]: value }),
        );
      const seconds = el("input", {
        type: "number",
        min: 0,
        step: "any",
        value: filters.seconds,
        "aria-label": "At least, in seconds",
      });
      seconds.onchange = () => change({ seconds: seconds.value });
      return [
        choice("Step", "step_name", names),
        choice("Type", "kind", KINDS, capitalized),
        field("At least, in seconds", seconds),
        chooser("Sort", SORTS, filters.sort, (sort) => change({ sort })),
      ];
    },
    draw(found, filters, change) {
      if (!found.steps.length && !found.next_cursor)
        return nothing("No step matches", found.pending, filters);
      const remark = "Tokens and cost are a step's own, without the steps inside it.";
      return [simpleTable(COLUMNS, found.steps), pager(found, remark, filters, change)];
    },
  };
  askingPage(page, parameters, signal, question);
}
