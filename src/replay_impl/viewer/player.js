// The position in a recording, and the scrubber that moves it.

import { el, h, pause } from "./dom.js";
import { number, timeOf } from "./format.js";

const SPEEDS = [0.5, 1, 2, 4, 16];
const [SHORTEST_GAP_MS, LONGEST_GAP_MS] = [120, 1500];

export class Player {
  #chosen = null;
  #playback = null;
  following = false;

  constructor(store, onMove, signal) {
    this.store = store;
    this.onMove = onMove;
    const button = (label, sign, onclick) =>
      el("button", { "aria-label": label, title: label, onclick }, sign);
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
    const back = button("Previous event", "‹", () => this.seek(this.position - 1));
    const forth = button("Next event", "›", () => this.seek(this.position + 1));
    this.element = h(
      "footer.scrubber",
      back,
      this.toggle,
      forth,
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

  /** No event was picked, so the recording is read from its top. */
  get atRest() {
    return this.#chosen == null && !this.following;
  }

  seek(sequence) {
    this.#playback = null;
    this.#move(sequence);
  }

  setFollowing(following) {
    [this.#chosen, this.#playback, this.following] = [following ? null : this.position, null, following];
    this.onMove();
  }

  async playOrPause() {
    if (this.playing) return this.seek(this.position);
    const playback = (this.#playback = {});
    this.#move(this.position < this.store.last ? this.position : 1);
    try {
      while (this.#playback === playback && this.position < this.store.last) {
        const [now, next] = [
          await this.store.record(this.position),
          await this.store.record(this.position + 1),
        ];
        await pause(
          Math.min(Math.max(timeOf(next) - timeOf(now) || 0, SHORTEST_GAP_MS), LONGEST_GAP_MS) /
            this.speed.value,
        );
        if (this.#playback === playback) this.#move(next.sequence);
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
    this.follow.setAttribute("aria-pressed", this.following);
  }

  #move(sequence) {
    [this.#chosen, this.following] = [Math.min(Math.max(sequence, 1), this.store.last), false];
    this.onMove();
  }

  #onKey(event) {
    const { key, target } = event;
    if (event.altKey || event.ctrlKey || event.metaKey || target.matches("select, pre, [role=tab]")) return;
    if (key === "ArrowLeft" || key === "ArrowRight")
      this.seek(this.position + (key === "ArrowLeft" ? -1 : 1) * (event.shiftKey ? 10 : 1));
    else if (key === " " && !target.matches("button, summary")) this.playOrPause();
    else return;
    event.preventDefault();
  }
}
