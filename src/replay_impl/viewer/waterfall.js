// The stretch of time that the waterfall shows, and the axis that zooms it.

import { clamp, el, fill, h } from "./dom.js";
import { number } from "./format.js";

/** @typedef {{start: number, end: number}} Stretch */

const SHORTEST_MS = 2;
const TICK_PIXELS = 52;
const DRAG_PIXELS = 4;
const TICK_UNITS = [
  { name: "d", size: 864e5 },
  { name: "h", size: 36e5 },
  { name: "min", size: 6e4 },
  { name: "s", size: 1e3 },
  { name: "ms", size: 1 },
];

export class Waterfall {
  #length = 1;
  #zoomed = null;

  constructor(onZoom) {
    this.onZoom = onZoom;
    this.axis = el("span.track.ticks", {
      title: "Drag to zoom",
      onpointerdown: (event) => this.#drag(event),
    });
    new ResizeObserver(() => this.#drawAxis()).observe(this.axis);
  }

  get from() {
    return this.#zoomed?.from ?? 0;
  }

  get width() {
    return this.#zoomed?.width ?? this.#length;
  }

  setLength(length) {
    this.#length = length;
    this.#drawAxis();
  }

  show(from, wanted) {
    const width = clamp(wanted, SHORTEST_MS, this.#length);
    this.#zoomed = width < this.#length ? { from: clamp(from, 0, this.#length - width), width } : null;
    this.#drawAxis();
    this.onZoom();
  }

  fit() {
    this.show(0, Infinity);
  }

  /** The time `around` stays where it is, or comes into sight. */
  zoom(factor, around = this.from + this.width / 2) {
    const share = (around - this.from) / this.width;
    const width = this.width / factor;
    this.show(around - (share < 0 || share > 1 ? 0.5 : share) * width, width);
  }

  zoomTo(/** @type {Stretch} */ { start, end }) {
    const margin = Math.max((end - start) * 0.05, 1);
    this.show(start - margin, end - start + 2 * margin);
  }

  /** Ctrl and the wheel zoom, as a pinch does. Sideways scrolling pans. */
  onWheel(event) {
    const sideways = event.shiftKey ? event.deltaX || event.deltaY : event.deltaX;
    if (event.ctrlKey || event.metaKey) this.zoom(2 ** (-event.deltaY / 200), this.#timeAt(event.clientX));
    else if (this.#zoomed && (event.shiftKey || Math.abs(sideways) > Math.abs(event.deltaY)))
      this.show(this.from + (sideways / this.axis.clientWidth) * this.width, this.width);
    else return;
    event.preventDefault();
  }

  bar(/** @type {Stretch} */ { start, end }, look) {
    const left = (start - this.from) / this.width;
    const right = (end - this.from) / this.width;
    if (right < 0 || left > 1) return null;
    const bar = h(`span.bar.${look}`);
    bar.style.left = `min(${Math.max(left, 0) * 100}%, 100% - 3px)`;
    bar.style.width = `${(Math.min(right, 1) - Math.max(left, 0)) * 100}%`;
    return bar;
  }

  #timeAt(x) {
    const { left, width } = this.axis.getBoundingClientRect();
    return this.from + clamp((x - left) / width, 0, 1) * this.width;
  }

  #drag(down) {
    const band = this.axis.appendChild(h("span.band"));
    const origin = this.axis.getBoundingClientRect().left;
    this.axis.setPointerCapture(down.pointerId);
    this.axis.onpointermove = ({ clientX }) => {
      band.style.left = `${Math.min(clientX, down.clientX) - origin}px`;
      band.style.width = `${Math.abs(clientX - down.clientX)}px`;
    };
    this.axis.onpointerup = ({ clientX }) => {
      this.axis.onpointermove = this.axis.onpointerup = null;
      band.remove();
      const times = [this.#timeAt(down.clientX), this.#timeAt(clientX)];
      if (Math.abs(clientX - down.clientX) > DRAG_PIXELS)
        this.show(Math.min(...times), Math.abs(times[1] - times[0]));
    };
  }

  #drawAxis() {
    const pixels = this.axis.clientWidth;
    if (!pixels) return;
    const least = Math.max((this.width * TICK_PIXELS) / pixels, 1);
    const unit = TICK_UNITS.find(({ size }) => size <= Math.max(least, Math.min(this.from, 1000)));
    const power = 10 ** Math.floor(Math.log10(least / unit.size));
    const gap = [1, 2, 5, 10].map((times) => times * power * unit.size).find((each) => each >= least);
    const ticks = [];
    for (let count = Math.ceil(this.from / gap); count * gap < this.from + this.width - least / 2; count++) {
      const tick = h("span", count ? `${number((count * gap) / unit.size)} ${unit.name}` : "0");
      tick.style.left = `${((count * gap - this.from) / this.width) * 100}%`;
      ticks.push(tick);
    }
    fill(this.axis, ticks);
  }
}
