// Find within a recording. The server finds the steps, and the browser marks the text.

import { iconButton } from "./buttons.js";
import { debounced, el, fill, h } from "./dom.js";
import { counted, number } from "./format.js";
import { icon } from "./icons.js";
import { display } from "./plain.js";

/** @import { RecordingView } from "./recording.js" */

const TYPING_MS = 250;
const MAX_MARKS = 1000;

export function findBox(/** @type {RecordingView} */ view, initial) {
  const input = el("input", { type: "search", "aria-label": "Find", placeholder: "Find", maxlength: 1000 });
  const count = el("span.count", { role: "status" });
  let root;
  let at = -1;
  let total = 0;
  input.value = initial;
  display.needle = initial.toLowerCase();
  view.signal.addEventListener("abort", () => (display.needle = ""));

  /** Goes to the match at this offset, or with none only counts them. */
  async function search(offset) {
    const text = input.value;
    display.needle = text.toLowerCase();
    view.update();
    mark();
    if (!text) return fill(count);
    try {
      const found = await view.store.locate({ q: text, offset });
      if (text !== input.value) return;
      total = found.total;
      at = offset ?? -1;
      const place = at < 0 ? "" : `${number(at + 1)} of `;
      fill(count, total ? place + counted(total, "step") : "No match");
      if (at < 0 || !found.steps.length) return;
      if (view.tab === "events") view.player.seek(found.steps[0].sequence);
      else view.select(found.steps[0].index, { reveal: true });
    } catch (error) {
      fill(count, error.message);
    }
  }

  function move(by) {
    if (!total || input.value.toLowerCase() !== display.needle) return search(0);
    search(at < 0 && by < 0 ? total - 1 : (at + by + total) % total);
  }

  function mark() {
    const ranges = display.needle ? rangesOf(root, input.value) : [];
    CSS.highlights?.set("found", new Highlight(...ranges));
  }

  input.oninput = debounced(
    () => input.value.toLowerCase() === display.needle || search(0),
    TYPING_MS,
    view.signal,
  );
  input.onkeydown = (event) => {
    if (event.key === "Enter") move(event.shiftKey ? -1 : 1);
    else if (event.key === "Escape") input.blur();
  };
  return {
    element: h(
      "div.find",
      count,
      h("div.search", icon("search"), input),
      iconButton("up", "Previous match", () => move(-1)),
      iconButton("down", "Next match", () => move(1)),
    ),
    get text() {
      return input.value;
    },
    highlightIn(element) {
      root = element;
      new MutationObserver(() => display.needle && mark()).observe(root, { childList: true, subtree: true });
      if (initial) queueMicrotask(search);
    },
  };
}

function rangesOf(root, text) {
  const pattern = new RegExp(text.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&"), "giu");
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  const ranges = [];
  while (walker.nextNode()) {
    const node = walker.currentNode;
    if (node.parentElement.closest(".tools, .scrubber")) continue;
    for (const match of node.nodeValue.matchAll(pattern)) {
      const range = new Range();
      range.setStart(node, match.index);
      range.setEnd(node, match.index + match[0].length);
      if (ranges.push(range) === MAX_MARKS) return ranges;
    }
  }
  return ranges;
}
