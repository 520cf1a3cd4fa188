// How one field differs, on the left as it was and on the right as it is.

import { folded, listed } from "./content.js";
import { h } from "./dom.js";
import { capitalized, number } from "./format.js";
import { shortened } from "./plain.js";

const CONTEXT_CHARACTERS = 160;
const SHOWN_PIECES = 600;

/** A long stretch that is the same keeps only its ends. */
function unchanged(text) {
  if (text.length < 3 * CONTEXT_CHARACTERS) return text;
  const middle = text.slice(CONTEXT_CHARACTERS, -CONTEXT_CHARACTERS);
  const more = h("button.more", `${number(middle.length)} unchanged characters`);
  more.onclick = () => more.replaceWith(middle);
  return [text.slice(0, CONTEXT_CHARACTERS), more, text.slice(-CONTEXT_CHARACTERS)];
}

function wordsOn(side, /** @type {Wire.WordDiff[]} */ words) {
  const [own, tag] = side === "before" ? ["removed", "del"] : ["added", "ins"];
  const pieces = words.filter(({ change }) => change === "same" || change === own);
  if (!pieces.some(({ text }) => text)) return h("span.omitted", "None");
  const draw = (/** @type {Wire.WordDiff} */ { change, text }) =>
    change === "same" ? unchanged(text) : h(tag, shortened(text));
  const rest = pieces.slice(SHOWN_PIECES);
  const more = rest.length > 0 && h("button.more", "Show the rest");
  if (more) more.onclick = () => more.replaceWith(h("span", rest.map(draw)));
  return [pieces.slice(0, SHOWN_PIECES).map(draw), more];
}

function valueOn(/** @type {"before" | "after"} */ side, /** @type {Wire.ValueDiff} */ value) {
  if (value.words) return wordsOn(side, value.words);
  if (value[side] == null) return h("span.omitted", "None");
  return h(side === "before" ? "del" : "ins", shortened(value[side]));
}

const titleOf = (field) => capitalized(field.replaceAll("_", " "));

/** Every model call repeats a changed prompt, so a difference that `seen` holds is folded. */
export function fieldDifference(/** @type {Wire.FieldDiff} */ difference, seen = new Set()) {
  const signature = JSON.stringify(difference);
  if (!seen.has(signature)) {
    seen.add(signature);
    return sideBySide(difference);
  }
  return h(
    "div.repeated",
    folded(`${titleOf(difference.field)}: as above`, () => sideBySide(difference)),
  );
}

function sideBySide(/** @type {Wire.FieldDiff} */ { field, words, values, cut }) {
  const cell = (side) =>
    h(
      `div.side.${side}`,
      h("span.label", titleOf(field), h("span.side-name", ` ${side}`)),
      words && h("p.text", wordsOn(side, words)),
      listed(values, (value) =>
        h("p.text.value", value.path && h("span.json-key", value.path, " "), valueOn(side, value)),
      ),
      cut && h("span.omitted", "More differences are left out"),
    );
  return h("div.pair.field", cell("before"), cell("after"));
}
