// The transcript: the steps in the order of their start, as they stood at the player's position.
// Only a window of them has elements. It slides along as the user scrolls.

import { card, withNewMessages } from "./cards.js";
import { clamp, el, empty, failed, fill, h, latest, loading, pause } from "./dom.js";
import { capitalized, counted } from "./format.js";
import { formatted } from "./markdown.js";
import { display } from "./plain.js";

/** @import { RecordingView } from "./recording.js" */

const PAGE = 20;
const WINDOW = 60;
const KEPT_PAGES = 12;
const MARGIN = 300;
const LIVE_MS = 100;

export const transcriptPanel = (/** @type {RecordingView} */ view) => new Transcript(view);

class Transcript {
  #start = 0;
  #total = 0;
  #hasMore = false;
  /** @type {Map<number, Wire.StepPage>} */
  #pages = new Map();
  #pagesAt = 0;
  #cards = new Map();
  #place = null;
  #current = null;
  #scrollTop = 0;

  constructor(/** @type {RecordingView} */ view) {
    this.view = view;
    this.store = view.store;
    this.before = h("div");
    this.body = h("div.cards");
    this.after = h("div", loading("the transcript"));
    const attributes = {
      tabindex: 0,
      role: "region",
      "aria-label": "Transcript",
      onscroll: () => this.#onScroll(),
    };
    this.element = el("div.scroller", attributes, this.before, this.body, this.after);
  }

  update = latest(async () => {
    if (this.view.signal.aborted) return;
    try {
      if (!this.#pagesAt) await this.#preview();
      // The player may move on meanwhile. Its new place belongs to the next update, and to another window.
      const { position } = this.view.player;
      const isWhole = position >= this.store.last;
      const hasMoved = await this.#locate();
      await this.#draw(position, isWhole);
      this.body.inert = false;
      if (hasMoved) this.#scrollToCurrent();
    } catch (error) {
      this.#pages.clear();
      this.#place = null;
      fill(this.after, failed(error, this.update));
    }
    if (this.view.player.following) await pause(LIVE_MS);
  });

  async #preview() {
    const { player, selected, locating } = this.view;
    if (!player.atRest || selected != null || locating) return;
    const start = await this.store.firstSteps({ order: "start", limit: WINDOW });
    if (!start) return;
    this.body.inert = true; // The indexes of these steps may yet change.
    await this.#show(start.steps);
  }

  /** Moves the window to the selected step or to the player, if either has moved. */
  async #locate() {
    const { player, selected, reveals } = this.view;
    const position = player.atRest ? null : player.position;
    const place = `${position} ${reveals}`;
    if (place === this.#place) return false;
    this.#place = place;
    this.#current = null;
    if (selected == null && position == null) return false;
    const found = await this.store.locate(
      selected == null ? { at_sequence: position } : { at_step: selected },
    );
    const offset = player.following ? found.total - 1 : found.offset;
    this.#current = player.following ? null : found.selected;
    if (offset < this.#start || offset >= this.#start + WINDOW - (player.atRest ? PAGE / 2 : 0))
      this.#start = clamp(offset - WINDOW / 2, 0, found.total - WINDOW);
    return true;
  }

  async #window() {
    if (this.#pagesAt !== this.store.last) this.#pages.clear();
    this.#pagesAt = this.store.last;
    const start = this.#start;
    const first = start - (start % PAGE);
    /** @type {Wire.Step[]} */
    const steps = [];
    for (let offset = first; offset < start + WINDOW; offset += PAGE) {
      const page =
        this.#pages.get(offset) ?? (await this.store.steps({ order: "start", offset, limit: PAGE }));
      this.#pages.set(offset, page);
      if (this.#pages.size > KEPT_PAGES) this.#pages.delete(this.#pages.keys().next().value);
      this.#total = page.total;
      steps.push(...page.steps);
      if (page.next_offset == null) break;
    }
    return steps.slice(start - first, start - first + WINDOW);
  }

  async #draw(position, isWhole) {
    const start = this.#start;
    const all = await this.#window();
    const begun = all.filter((step) => isWhole || step.sequence <= position);
    const steps = isWhole ? all : await Promise.all(begun.map((step) => this.#asItStood(step, position)));
    const left = this.#total - start - all.length;
    this.#hasMore = left > 0 && begun.at(-1) === all.at(-1);

    const slider = (by, words) => h("p.state", el("button", { onclick: () => this.#slide(by) }, words));
    await this.#show(steps, () => {
      fill(this.before, start > 0 && slider(-PAGE, counted(start, "earlier step")));
      fill(
        this.after,
        this.#hasMore && slider(PAGE, isWhole ? counted(left, "later step") : "Later steps"),
        !steps.length &&
          !start &&
          empty("Nothing to show yet", "No message or call comes before this point."),
        isWhole && left <= 0 && ending(this.view.outcome),
      );
    });
  }

  /** A step that ended after this event had no outcome yet, and a call had only part of its text. */
  async #asItStood(/** @type {Wire.Step} */ step, position) {
    const isOpen = step.end_sequence == null && ["running", "unfinished"].includes(step.status);
    if (!isOpen && !(step.end_sequence > position)) return step;
    const { index, parent, has_children, kind, name, sequence, agent, model, inferred } = step;
    const { system_prompt, messages, input } = step.content;
    const content = { system_prompt, messages, input };
    if (kind === "model" || kind === "tool") {
      const draft = await this.store.draft(sequence, position);
      if (kind === "tool")
        content.input = draft.arguments ? { format: "json", text: draft.arguments } : undefined;
      if (draft.answer) content.output = { format: "text", text: draft.answer };
    }
    const status = kind === "approval" ? "waiting" : "running";
    return { index, parent, has_children, kind, name, sequence, agent, model, inferred, status, content };
  }

  /** Cards that have not changed stay as they are, and what the user is reading stays where it is. */
  async #show(steps, drawEnds = () => {}) {
    const cards = new Map();
    for (const step of withNewMessages(steps)) {
      const signature = JSON.stringify([step, display]);
      const known = this.#cards.get(step.index);
      cards.set(
        step.index,
        known?.signature === signature ? known : { signature, node: card(step, this.view) },
      );
    }
    await formatted();
    const nodes = [...cards.values()].map(({ node }) => node);
    const anchor = nodes.find((node) => node.isConnected && node.offsetTop >= this.element.scrollTop);
    const anchorTop = anchor?.offsetTop - this.element.scrollTop;
    for (const node of [...this.body.children]) if (!nodes.includes(node)) node.remove();
    for (const [index, node] of nodes.entries())
      if (this.body.children[index] !== node) this.body.insertBefore(node, this.body.children[index] ?? null);
    const marked = this.view.selected ?? this.#current;
    for (const [index, { node }] of cards) node.classList.toggle("current", index === marked);
    this.#cards = cards;
    drawEnds();
    if (anchor) this.#scrollTo(anchor.offsetTop - anchorTop);
  }

  #scrollToCurrent() {
    const { scrollTop, scrollHeight, clientHeight } = this.element;
    if (this.view.player.following) return this.#scrollTo(scrollHeight);
    const node = this.#cards.get(this.#current)?.node;
    if (!node) return;
    const bottom = node.offsetTop + node.offsetHeight - clientHeight + 48;
    if (this.view.selected == null) this.#scrollTo(bottom);
    else if (node.offsetTop < scrollTop || bottom > scrollTop)
      this.#scrollTo(node.offsetTop - clientHeight / 5);
  }

  #scrollTo(top) {
    this.element.scrollTop = top;
    this.#scrollTop = this.element.scrollTop;
  }

  #onScroll() {
    const { scrollTop, scrollHeight, clientHeight } = this.element;
    const by = scrollTop - this.#scrollTop;
    this.#scrollTop = scrollTop;
    if (by > 0 && this.#hasMore && scrollHeight - scrollTop - clientHeight < MARGIN) this.#slide(PAGE);
    else if (by < 0 && this.#start > 0 && scrollTop < MARGIN) this.#slide(-PAGE);
  }

  async #slide(by) {
    if (this.isSliding) return;
    this.isSliding = true;
    this.#start = clamp(this.#start + by, 0, this.#total - WINDOW);
    await this.update();
    this.isSliding = false;
  }
}

function ending(/** @type {Wire.StepPage} */ outcome) {
  if (!["completed", "failed", "cancelled"].includes(outcome?.status)) return null;
  return h("p.ending", capitalized(outcome.status));
}
