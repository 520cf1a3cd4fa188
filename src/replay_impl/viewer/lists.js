// Lists of any length that keep a bounded number of elements.

import { el, fill, h } from "./dom.js";

const WINDOW = 80;
const SLIDE = 20;
const MARGIN = 300;
const MAX_HEIGHT = 8_000_000; // Browsers cap an element's height.

/** Items of any height. A window of them slides along as the user scrolls. */
export class SlidingList {
  #items = [];
  #start = 0;
  #drawn = new Map();

  constructor(label, draw, onEnd) {
    this.before = h("div");
    this.after = h("div");
    this.body = h("div.cards");
    this.element = el(
      "div.scroller",
      { tabindex: 0, role: "region", "aria-label": label, onscroll: () => this.#slide() },
      this.before,
      this.body,
      this.after,
    );
    this.draw = draw;
    this.onEnd = onEnd;
  }

  /** With `current`, scrolls to that item and marks it. */
  show(items, current) {
    if (items !== this.#items) this.#start = 0;
    this.#items = items;
    if (current)
      this.#start = Math.max(0, Math.min(items.lastIndexOf(current) - WINDOW / 2, items.length - WINDOW));
    this.#render(current);
    const node = this.#drawn.get(current)?.node;
    if (node) this.element.scrollTop = node.offsetTop + node.offsetHeight - this.element.clientHeight + 48;
    this.#slide();
  }

  #render(current) {
    const shown = this.#items.slice(this.#start, this.#start + WINDOW);
    this.#drawn = new Map(
      shown.map((item) => {
        const known = this.#drawn.get(item);
        return [item, known?.last === item.last ? known : { last: item.last, node: this.draw(item) }];
      }),
    );
    const nodes = [...this.#drawn.values()].map(({ node }) => node);
    for (const node of [...this.body.children]) if (!nodes.includes(node)) node.remove();
    nodes.forEach(
      (node, index) =>
        this.body.children[index] === node || this.body.insertBefore(node, this.body.children[index] ?? null),
    );
    for (const [item, { node }] of this.#drawn) node.classList.toggle("current", item === current);
    this.before.hidden = this.#start > 0;
    this.after.hidden = this.#start + WINDOW < this.#items.length;
  }

  #slide() {
    const { scrollTop, scrollHeight, clientHeight } = this.element;
    const [left, nearEnd] = [
      this.#items.length - WINDOW - this.#start,
      scrollHeight - scrollTop - clientHeight < MARGIN,
    ];
    if (!clientHeight) return;
    if (nearEnd && left <= 0) return this.onEnd();
    const by = nearEnd ? Math.min(SLIDE, left) : scrollTop < MARGIN ? -Math.min(SLIDE, this.#start) : 0;
    if (!by) return;
    const anchor = this.body.children[Math.max(by, 0)];
    const top = anchor.offsetTop - scrollTop;
    this.#start += by;
    this.#render();
    this.element.scrollTop = anchor.offsetTop - top;
  }
}

/** Rows of one height, with a true scroll bar. `draw(index)` gives a row. */
export class RowList {
  count = 0;

  constructor(label, height, draw) {
    this.rows = h("div.rows");
    this.space = h("div", this.rows);
    this.element = el(
      "div.scroller.flush",
      { tabindex: 0, role: "region", "aria-label": label, onscroll: () => this.render() },
      this.space,
    );
    this.height = height;
    this.draw = draw;
    new ResizeObserver(() => this.render()).observe(this.element);
  }

  /** How far the rows move for each pixel of the scroll bar. */
  get #gearing() {
    const view = this.element.clientHeight;
    return Math.max(1, (this.count * this.height - view) / (MAX_HEIGHT - view));
  }

  show(count, current) {
    this.count = count;
    this.space.style.height = `${Math.min(count * this.height, MAX_HEIGHT)}px`;
    const [top, view] = [this.element.scrollTop * this.#gearing, this.element.clientHeight];
    const wanted = current * this.height;
    if (wanted < top || wanted + this.height > top + view)
      this.element.scrollTop = (wanted - view / 2) / this.#gearing;
    this.render();
  }

  render() {
    const { scrollTop, clientHeight } = this.element;
    if (!clientHeight) return;
    const top = scrollTop * this.#gearing;
    const first = Math.max(0, Math.floor(top / this.height) - 2);
    const length = Math.max(0, Math.min(this.count - first, Math.ceil(clientHeight / this.height) + 5));
    const focused = this.rows.contains(document.activeElement) && document.activeElement.dataset.index;
    const rows = Array.from({ length }, (_, offset) => {
      const row = this.draw(first + offset);
      row.style.height = `${this.height}px`;
      row.dataset.index = first + offset;
      return row;
    });
    fill(this.rows, rows).style.transform = `translateY(${scrollTop + first * this.height - top}px)`;
    if (focused)
      (rows.find((row) => row.dataset.index === focused) ?? this.element).focus({ preventScroll: true });
  }
}
