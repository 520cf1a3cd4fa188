// The Filter button. It offers the names and values that the listed runs have.

import { debounced, el, fill, h, latest, loading } from "./dom.js";
import { capitalized, number } from "./format.js";
import { icon } from "./icons.js";

const TYPING_MS = 250;
const FIRST_NAMES = ["environment", "release", "tag", "service"];
const OFFERED_FIELDS = ["user", "model", "tool", "name"];

const named = (/** @type {string[]} */ names, /** @type {Wire.AttributeValues[]} */ known) =>
  names.flatMap((name) => known.filter((each) => each.name === name));

/**
 * @param {(containing: string) => Promise<Wire.AttributeList>} ask
 * @param {(kind: "attribute" | "field" | "score", name: string, value: string) => void} onPick
 */
export function valuePicker(ask, onPick, signal) {
  const input = el("input", { "aria-label": "Find a value", placeholder: "Find a value", maxlength: 300 });
  const groups = h("div.value-groups");
  const summary = h("summary.button", icon("filter"), "Filter");
  const element = h("details.picker", summary, h("div.values", input, groups));

  function close() {
    element.open = false;
    summary.focus();
  }

  function group(kind, /** @type {Wire.AttributeValues} */ { name, values, distinct }) {
    const title = { attribute: name, field: capitalized(name), score: `Score: ${name}` }[kind];
    const button = (/** @type {Wire.ValueCount} */ { value, count }) => {
      const onclick = () => {
        close();
        onPick(kind, name, value);
      };
      return el("button", { type: "button", onclick }, h("span", value), " ", h("small", number(count)));
    };
    const more = distinct > values.length && h("small", `and ${number(distinct - values.length)} more`);
    const buttons = h("div.tags", values.map(button), more);
    return (
      values.length > 0 && el("div", { role: "group", "aria-label": title }, h("span.label", title), buttons)
    );
  }

  const load = latest(async () => {
    try {
      const { attributes, fields, scores, complete, counted } = await ask(input.value);
      const usual = named(FIRST_NAMES, attributes);
      const drawn = [
        ...usual.map((each) => group("attribute", each)),
        ...named(OFFERED_FIELDS, fields).map((each) => group("field", each)),
        ...scores.map((each) => group("score", each)),
        ...attributes.filter((each) => !usual.includes(each)).map((each) => group("attribute", each)),
      ].filter(Boolean);
      const remark = !complete && h("small", `The commonest names of the latest ${number(counted)} runs.`);
      fill(groups, drawn.length ? drawn : h("p.muted", "No run has such a value."), remark);
    } catch (error) {
      fill(groups, h("p.problem", error.message));
    }
  });

  input.oninput = debounced(load, TYPING_MS, signal);
  element.ontoggle = () => {
    if (!element.open) return;
    input.value = "";
    input.focus();
    fill(groups, loading("values"));
    load();
  };
  element.onkeydown = ({ key }) => (key === "Escape" ? close() : undefined);
  const closeIfOutside = (event) => element.contains(event.target) || (element.open = false);
  addEventListener("pointerdown", closeIfOutside, { signal });
  return element;
}
