// The keys that work on every page, and the dialog that lists them all.

import { showDialog } from "./buttons.js";
import { h } from "./dom.js";

const SHORTCUTS = {
  Everywhere: [
    [["/"], "Search, or find in this recording"],
    [["?"], "Show these shortcuts"],
  ],
  "A recording": [[["g", "b"], "Mark it good or bad"]],
  "Transcript and Events": [
    [["←", "→"], "One event back or on; ten with Shift"],
    [["Home", "End"], "The first or the last event"],
    [["Space"], "Play or pause"],
  ],
  Steps: [
    [["↑", "↓"], "The step above or below"],
    [["←", "→"], "Fold or unfold"],
    [["Home", "End"], "The first or the last step"],
    [["+", "−", "0"], "Zoom in, zoom out, or fit"],
  ],
  Compare: [[["n", "p"], "The next or the previous difference"]],
};

/** Whether a key is free to be a shortcut. */
export function isShortcut(event) {
  if (event.altKey || event.ctrlKey || event.metaKey || event.defaultPrevented) return false;
  if (document.querySelector("dialog[open]")) return false;
  return !event.target.matches("select, textarea, input:not([type=range], [type=checkbox])");
}

export function showShortcuts() {
  const line = ([keys, meaning]) =>
    h(
      "div",
      h(
        "dt",
        keys.map((key) => h("kbd", key)),
      ),
      h("dd", meaning),
    );
  const places = Object.entries(SHORTCUTS).map(([place, lines]) => [
    h("h3", place),
    h("dl", lines.map(line)),
  ]);
  showDialog("Keyboard shortcuts", h("div.shortcuts", places));
}

export function listenForShortcuts() {
  addEventListener("keydown", (event) => {
    if (!isShortcut(event)) return;
    /** @type {HTMLInputElement} */
    const search = document.querySelector("input[type=search]");
    if (event.key === "?") showShortcuts();
    else if (event.key === "/" && search) {
      search.focus();
      search.select();
    } else return;
    event.preventDefault();
  });
}
