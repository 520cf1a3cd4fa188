// The Steps tab: a tree with a waterfall.

import { clamp, el, empty, failed, fill, h, latest, loading, pause, pill } from "./dom.js";
import { cost, counted, firstLine, number, stepDuration, stepName, stepPreview } from "./format.js";
import { icon } from "./icons.js";
import { isShortcut } from "./keys.js";
import { RowList } from "./row-list.js";
import { StepTree } from "./step-tree.js";
import { Waterfall } from "./waterfall.js";

/** @import { RecordingView } from "./recording.js" */
/** @import { StepNode } from "./step-tree.js" */

const ROW_PIXELS = 22;
const INDENT_PIXELS = 14;
const DEEPEST_INDENT = 12;
const FIRST_PAGE = 200;
const LATER_PAGES = 5000;
const LIVE_MS = 500;
const ZOOM = 2;

export const stepsPanel = (/** @type {RecordingView} */ view) => new Steps(view);

class Steps {
  tree = new StepTree();
  #loadedAt = 0;
  /** @type {{steps: Wire.Step[], page: Wire.StepPage}} */
  #loaded = null;
  #revealed = 0;
  #runs;
  /** The key of the row that the keys act on. */
  #cursor = null;

  constructor(/** @type {RecordingView} */ view) {
    this.view = view;
    this.list = new RowList({ role: "tree", "aria-label": "Steps" }, ROW_PIXELS, (index) => this.#row(index));
    this.waterfall = new Waterfall(() => this.list.render());
    this.count = el("span.total", { role: "status" });
    this.element = h("div.stack.steps", loading("steps"));
    this.element.addEventListener("wheel", (event) => this.waterfall.onWheel(event), { passive: false });
    this.list.onRender = () => {
      const active = this.list.element.querySelector("[aria-selected=true]");
      if (active) this.list.element.setAttribute("aria-activedescendant", active.id);
      else this.list.element.removeAttribute("aria-activedescendant");
    };
    addEventListener("keydown", (event) => this.#onKey(event), { signal: view.signal });
  }

  update() {
    if (this.#loaded && this.#runs !== this.view.detail?.runs)
      this.#take(this.#loaded.steps, this.#loaded.page);
    this.#draw();
    this.#load();
  }

  /** The first screen comes at once, and the rest behind it. */
  #load = latest(async () => {
    const { store, signal } = this.view;
    if (this.#loadedAt === store.last || signal.aborted) return;
    const began = performance.now();
    const last = store.last;
    try {
      const start = this.#loaded ? null : await store.firstSteps({ content: false, limit: FIRST_PAGE });
      if (start) this.#take(start.steps, { ...start, isStart: true });
      this.#draw();
      let steps = [];
      let offset = 0;
      while (offset != null && !signal.aborted) {
        const limit = offset || this.#loadedAt ? LATER_PAGES : FIRST_PAGE;
        const page = await store.steps({ content: false, offset, limit });
        steps = steps.concat(page.steps);
        offset = page.next_offset;
        if (offset == null || !this.#loadedAt) {
          this.#take(steps, page);
          this.#draw();
        }
      }
      this.#loadedAt = last;
    } catch (error) {
      fill(this.element, failed(error, this.#load));
    }
    // A live recording is not asked again for each event, and a long one seldom.
    await pause(Math.max(LIVE_MS, 3 * (performance.now() - began)));
  });

  #take(/** @type {Wire.Step[]} */ steps, /** @type {Wire.StepPage & {isStart?: boolean}} */ page) {
    this.#loaded = { steps, page };
    this.#runs = this.view.detail?.runs;
    this.tree.load(steps, page, this.#runs);
    const part = steps.length < page.total ? `${number(steps.length)} of ` : "";
    fill(this.count, page.isStart ? "Reading on…" : [part, counted(page.total, "step")]);
    this.list.rows.inert = Boolean(page.isStart); // The indexes of these steps may yet change.
    if (!steps.length) fill(this.element, empty("No steps", "This recording has no step or call so far."));
    else if (!this.element.contains(this.list.element)) fill(this.element, this.#axis(), this.list.element);
    this.waterfall.setLength(this.tree.length);
  }

  #draw() {
    const { selected, reveals, player } = this.view;
    const node = this.list.rows.inert ? null : this.tree.find(selected);
    let row;
    if (selected != null) this.#cursor = selected;
    else if (typeof this.#cursor === "number") this.#cursor = null;
    if (node && this.#revealed !== reveals && this.element.isConnected) {
      this.#revealed = reveals;
      this.tree.reveal(node);
      row = this.tree.visible.indexOf(node);
    } else if (selected == null && player.following && this.#isAtEnd()) row = this.tree.visible.length - 1;
    this.list.show(this.tree.visible.length, row);
  }

  #isAtEnd() {
    const { scrollTop, scrollHeight, clientHeight } = this.list.element;
    return scrollHeight - scrollTop - clientHeight < ROW_PIXELS;
  }

  #axis() {
    const button = (words, label, onclick) =>
      el("button.quiet", { "aria-label": label, title: label, onclick }, words);
    const foldAll = (folded) => () => {
      this.tree.foldAll(folded);
      this.#draw();
    };
    return h(
      "div.axis",
      h(
        "span.name",
        this.count,
        button("Fold", "Fold all", foldAll(true)),
        button("Unfold", "Unfold all", foldAll(false)),
        button("−", "Zoom out", () => this.#zoom(1 / ZOOM)),
        button("+", "Zoom in", () => this.#zoom(ZOOM)),
        button("Fit", "Fit the whole time", () => this.waterfall.fit()),
      ),
      h("span.figure.wide", "Tokens"),
      h("span.figure.wide", "Cost"),
      h("span.figure", "Time"),
      this.waterfall.axis,
    );
  }

  #zoom(factor) {
    const node = this.tree.find(this.view.selected);
    this.waterfall.zoom(factor, node && (node.start + node.end) / 2);
  }

  #row(index) {
    const node = this.tree.visible[index];
    const { step } = node;
    const hasFailed = step.status === "failed";
    const twisty = h("span.twisty", node.hasChildren && icon("right"));
    twisty.style.marginLeft = `${Math.min(node.depth, DEEPEST_INDENT) * INDENT_PIXELS}px`;
    const onclick = (/** @type {MouseEvent & {target: Node}} */ { target, detail: clicks }) => {
      if (node.hasChildren && twisty.contains(target)) this.#fold(node, !this.tree.isFolded(node));
      else if (clicks === 2) this.waterfall.zoomTo(node);
      else this.#pick(node);
    };
    const attributes = {
      id: `step-row-${index}`,
      role: "treeitem",
      "aria-level": node.depth + 1,
      "aria-expanded": node.hasChildren && String(!this.tree.isFolded(node)),
      "aria-selected": String(node.key === this.#cursor),
      onclick,
    };
    const remark = step.error ? h("span.problem", firstLine(step.error)) : h("span.muted", stepPreview(step));
    return el(
      `div.row.step.kind-${step.kind}${hasFailed ? ".failed" : ""}`,
      attributes,
      h(
        "span.name",
        twisty,
        icon(step.kind),
        h("b", stepName(step)),
        step.status !== "completed" && pill(step.status),
        step.replaced && h("span.pill.plain", "replaced"),
        remark,
      ),
      h("span.figure.wide", number(node.tokens || undefined)),
      h("span.figure.wide", cost(node)),
      h("span.figure", stepDuration(step)),
      h("span.track", this.waterfall.bar(node, step.status)),
    );
  }

  #fold(node, folded) {
    this.tree.fold(node, folded);
    this.#draw();
  }

  #pick(/** @type {StepNode} */ node) {
    this.#cursor = node.key;
    this.view.select(node.step.index ?? null, { reveal: true });
    this.list.show(this.tree.visible.length, this.tree.visible.indexOf(node));
  }

  #onKey(event) {
    const isFree = event.target === document.body || this.element.contains(event.target);
    if (
      !this.list.element.isConnected ||
      !isShortcut(event) ||
      !(isFree || event.target.closest(".banner button"))
    )
      return;
    if (this.list.rows.inert) return;
    const rows = this.tree.visible;
    const at = rows.findIndex((node) => node.key === this.#cursor);
    const node = rows[at];
    const screen = Math.floor(this.list.element.clientHeight / ROW_PIXELS);
    const moves = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: screen,
      PageUp: -screen,
      Home: -Infinity,
      End: Infinity,
    };
    const isOpen = node?.hasChildren && !this.tree.isFolded(node);
    if (event.key in moves) this.#pick(rows[clamp(at + moves[event.key], 0, rows.length - 1)]);
    else if (event.key === "ArrowLeft" && isOpen) this.#fold(node, true);
    else if (event.key === "ArrowLeft" && node?.parent) this.#pick(node.parent);
    else if (event.key === "ArrowRight" && isOpen) this.#pick(rows[at + 1]);
    else if (event.key === "ArrowRight" && node) this.#fold(node, false);
    else if (event.key === "+" || event.key === "=") this.#zoom(ZOOM);
    else if (event.key === "-") this.#zoom(1 / ZOOM);
    else if (event.key === "0") this.waterfall.fit();
    else return;
    event.preventDefault();
  }
}
