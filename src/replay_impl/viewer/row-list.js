// A list of any length that keeps a bounded number of elements.

import { el, fill, h } from "./dom.js";

const MAX_HEIGHT = 8_000_000; // Browsers cap an element's height.

/** Rows of one height, with a true scroll bar. `draw(index)` gives a row. */
export class RowList {
  count = 0;
  onRender = () => {};

  constructor(attributes, height, /** @type {(index: number) => HTMLElement} */ draw) {
    this.rows = h("div.rows");
    this.space = h("div", this.rows);
    this.element = el(
      "div.scroller.flush",
      { tabindex: 0, ...attributes, onscroll: () => this.render() },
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

  /** With `current`, scrolls to that row if it is out of sight. */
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
    const focused =
      this.rows.contains(document.activeElement) && document.activeElement.getAttribute("data-index");
    const rows = Array.from({ length }, (_, offset) => {
      const row = this.draw(first + offset);
      row.style.height = `${this.height}px`;
      row.dataset.index = String(first + offset);
      return row;
    });
    fill(this.rows, rows).style.transform = `translateY(${scrollTop + first * this.height - top}px)`;
    this.onRender();
    if (focused)
      (rows.find((row) => row.dataset.index === focused) ?? this.element).focus({ preventScroll: true });
  }
}
