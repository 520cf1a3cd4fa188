// The position in a recording, and the scrubber that moves it.

import { iconButton } from "./buttons.js";
import { clamp, el, h, pause } from "./dom.js";
import { number } from "./format.js";
import { isShortcut } from "./keys.js";

/** @import { Store } from "./store.js" */

const SPEEDS = [0.5, 1, 2, 4, 16];
const SHORTEST_GAP_MS = 120;
const LONGEST_GAP_MS = 1500;

export class Player {
  #chosen = null;
  #playback = null;
  following = false;
  /** Where Play starts, which for a run is its first event. */
  first = 1;

  constructor(/** @type {Store} */ store, onMove, signal) {
    this.store = store;
    this.onMove = onMove;
    this.toggle = el("button.primary.play", { onclick: () => this.playOrPause() });
    this.slider = el("input", {
      type: "range",
      min: 1,
      "aria-label": "Event",
      oninput: () => this.seek(this.slider.valueAsNumber),
    });
    this.speed = el(
      "select",
      { "aria-label": "Speed" },
      SPEEDS.map((value) => el("option", { value, selected: value === 1 }, `${value}×`)),
    );
    this.counter = h("span.counter");
    this.follow = el(
      "button",
      { title: "Follow new events", onclick: () => this.setFollowing(!this.following) },
      "Live",
    );
    this.element = h(
      "div.scrubber",
      iconButton("left", "Previous event", () => this.seek(this.position - 1)),
      this.toggle,
      iconButton("right", "Next event", () => this.seek(this.position + 1)),
      this.slider,
      this.counter,
      this.speed,
      this.follow,
    );
    addEventListener("keydown", (event) => this.#onKey(event), { signal });
    signal.addEventListener("abort", () => (this.#playback = null));
  }

  get position() {
    return this.#chosen ?? this.store.last;
  }

  get playing() {
    return this.#playback != null;
  }

  /** No event was picked, so the whole recording shows. */
  get atRest() {
    return this.#chosen == null && !this.following;
  }

  seek(sequence) {
    this.#playback = null;
    this.#move(sequence);
  }

  rest() {
    this.#chosen = null;
    this.#playback = null;
    this.following = false;
  }

  setFollowing(following) {
    this.rest();
    this.following = following;
    if (!following) this.#chosen = this.store.last;
    this.onMove();
  }

  async playOrPause() {
    if (this.playing) return this.seek(this.position);
    const playback = {};
    this.#playback = playback;
    this.#move(this.position < this.store.last ? this.position : this.first);
    try {
      while (this.#playback === playback && this.position < this.store.last) {
        const now = await this.store.summary(this.position - 1);
        const next = await this.store.summary(this.position);
        const gap = Date.parse(next?.time) - Date.parse(now?.time) || 0;
        await pause(clamp(gap, SHORTEST_GAP_MS, LONGEST_GAP_MS) / this.speed.value);
        if (this.#playback === playback) this.#move(this.position + 1);
      }
    } catch {
      // The panels say what could not be loaded.
    }
    if (this.#playback === playback) this.seek(this.position);
  }

  update() {
    const { last, head } = this.store;
    Object.assign(this.slider, { max: last, value: this.position });
    this.toggle.textContent = this.playing ? "Pause" : "Play";
    this.counter.textContent = `${number(this.position)} / ${number(last)}`;
    this.follow.hidden = head.closed;
    this.follow.setAttribute("aria-pressed", String(this.following));
  }

  #move(sequence) {
    this.#chosen = clamp(sequence, 1, this.store.last);
    this.following = false;
    this.onMove();
  }

  #onKey(event) {
    const { key, target } = event;
    if (this.element.hidden || !isShortcut(event) || target.matches("pre, .table, [role=tab]")) return;
    const stride = event.shiftKey ? 10 : 1;
    if (key === "ArrowLeft") this.seek(this.position - stride);
    else if (key === "ArrowRight") this.seek(this.position + stride);
    else if (key === "Home") this.seek(this.first);
    else if (key === "End") this.seek(this.store.last);
    else if (key === " " && !target.matches("button, summary, [type=checkbox]")) this.playOrPause();
    else return;
    event.preventDefault();
  }
}
