// What people and evaluators thought of a run, and the buttons that mark it good or bad.

import { get, post } from "./api.js";
import { el, fill, h } from "./dom.js";
import { capitalized } from "./format.js";
import { isShortcut } from "./keys.js";

const NAME = "review";
const KEYS = new Map([
  ["g", "good"],
  ["b", "bad"],
]);
const MARKS_IN_A_ROW = 2;

function mark(/** @type {Wire.Score} */ { name, label, value, author, comment }) {
  const words = [name === NAME ? null : `${name}:`, label, value].filter((part) => part != null);
  const title = [author, comment].filter(Boolean).join(": ");
  const tone = label === "good" || label === "bad" ? label : "plain";
  return el(`span.pill.score.${tone}`, { title }, words.join(" "));
}

export const scoreMarks = (/** @type {Wire.Score[]} */ scores = []) =>
  scores.slice(-MARKS_IN_A_ROW).map((score) => [" ", mark(score)]);

export function scoreLines(/** @type {Wire.Score[]} */ scores = []) {
  const line = (/** @type {Wire.Score} */ score) =>
    h(
      "li",
      mark(score),
      " ",
      h("b", score.author),
      score.step != null && h("small", ` on step ${score.step}`),
      score.comment && [" ", h("span", score.comment)],
    );
  return scores.length > 0 && el("ul.scores", { "aria-label": "Scores" }, scores.map(line));
}

/** A note goes with the next mark. Enter sends it with the mark that the user gave before. */
export function review(/** @type {import("./recording.js").RecordingView} */ { store, signal }) {
  const route = `${store.route}/scores`;
  const note = el("input", { "aria-label": "Note", placeholder: "Add a note", maxlength: 4000 });
  const buttons = new Map(
    [...KEYS].map(([key, label]) => {
      const attributes = { type: "button", title: `Mark it ${label} (${key})`, onclick: () => send(label) };
      return [label, el("button", attributes, capitalized(label))];
    }),
  );
  const given = h("div.given");
  /** @type {Wire.Score} */
  let own;
  let sending = Promise.resolve();

  async function load() {
    /** @type {[Promise<Wire.ScoreList>, Promise<Wire.Caller>]} */
    const asked = [get(route), get("api/v1/access/me")];
    const [{ scores }, { user }] = await Promise.all(asked);
    const shown = scores.filter((score) => !store.run || !score.run || score.run === store.run);
    const isOfWhole = (/** @type {Wire.Score} */ score) => score.sequence == null && score.run == store.run;
    own = shown.find((score) => score.name === NAME && score.author === user && isOfWhole(score));
    for (const [label, button] of buttons) button.ariaPressed = String(label === own?.label);
    fill(given, scoreLines(shown));
  }

  /** One after the other, so that each knows the one before. */
  function send(label) {
    const typed = note.value.trim();
    sending = sending.then(async () => {
      /** @type {Wire.NewScore} */
      const score = { name: NAME, label: label ?? own?.label ?? "note", comment: typed || own?.comment };
      try {
        await post(route, { ...score, run: store.run ?? undefined });
        if (note.value.trim() === typed) note.value = "";
        await load();
      } catch (error) {
        given.append(el("p.problem", { role: "alert" }, error.message));
      }
    });
  }

  const onsubmit = (event) => {
    event.preventDefault();
    if (note.value.trim()) send();
  };
  const onKey = (event) =>
    isShortcut(event) && !event.repeat && KEYS.has(event.key) && send(KEYS.get(event.key));
  addEventListener("keydown", onKey, { signal });
  sending = load().catch(() => {}); // The heading says what is wrong with the recording.
  return {
    form: el("form.review", { "aria-label": "Review", onsubmit }, [...buttons.values()], note),
    given,
  };
}
