// One recording: its head, followed live, and the routes that read it.

import { get, isRefusal, path, url } from "./api.js";
import { pause } from "./dom.js";

const RETRY_MS = 1000;
const SUMMARIES = 200;
const KEPT_PAGES = 50;
const LONG_RECORDING = 5000;
const FIRST_EVENTS = 500;

export class Store {
  /** @type {Map<string, {events?: Wire.EventSummary[], fetch?: Promise<unknown>}>} */
  #summaries = new Map();
  #drafts = new Map();
  #draftsAt = 0;

  /** With `run`, the steps are those of one run of a thread. */
  constructor(api, id, run) {
    this.api = api;
    this.id = id;
    this.run = run;
    this.stream = path`api/v1/ledger/streams/${api}/${id}`;
    this.route = path`api/v1/recordings/${api}/${id}`;
    this.last = 0;
  }

  async readHead() {
    /** @type {Wire.StreamHead} */
    this.head = await get(this.stream);
    this.last = Math.max(this.last, this.head.last_sequence);
  }

  /** @returns {Promise<Wire.Verification>} */
  verify() {
    return get(`${this.stream}/verify`);
  }

  /** @returns {Promise<Wire.EventSummaryPage>} */
  events(query) {
    return get(`${this.route}/events`, query);
  }

  /** @returns {Promise<Wire.StepPage>} */
  steps(query) {
    return get(`${this.route}/steps`, { run: this.run, ...query });
  }

  /** The server reads a whole recording before it gives any step. Of a long one, this gives the start sooner. */
  async firstSteps(query) {
    if (this.last <= LONG_RECORDING || this.run) return null;
    return this.steps({ ...query, until: FIRST_EVENTS });
  }

  /** @returns {Promise<Wire.Step>} */
  step(index) {
    return get(`${this.route}/steps/${index}`);
  }

  /**
   * The text so far of a call that began at event `first`. It is kept while `last` stays the same.
   * @returns {Promise<Wire.CallDraft>}
   */
  async draft(first, last) {
    if (last !== this.#draftsAt) this.#drafts = new Map();
    this.#draftsAt = last;
    const drafts = this.#drafts;
    if (!drafts.has(first)) drafts.set(first, await get(`${this.route}/draft`, { first, last }));
    return drafts.get(first);
  }

  /** Where a step stands by start, or the step that an event belongs to. */
  locate(query) {
    return this.steps({ order: "start", content: false, limit: 1, ...query });
  }

  /**
   * The summary of the event at this index among those of a type, if it is at hand.
   * @returns {Wire.EventSummary}
   */
  peek(index, type = "") {
    return this.#summaries.get(pageKey(index, type))?.events?.[index % SUMMARIES];
  }

  async summary(index, type = "") {
    const key = pageKey(index, type);
    // A fetch that was under way may have been too early for this event.
    for (let tries = 0; tries < 2 && !this.peek(index, type); tries++) {
      const page = this.#summaries.get(key) ?? {};
      this.#summaries.set(key, page);
      if (this.#summaries.size > KEPT_PAGES) this.#summaries.delete(this.#summaries.keys().next().value);
      page.fetch ??= this.events({
        type,
        offset: index - (index % SUMMARIES),
        limit: SUMMARIES,
      })
        .then(({ events }) => (page.events = events))
        .finally(() => (page.fetch = null));
      await page.fetch;
    }
    return this.peek(index, type);
  }

  /** Follows until the stream is closed or deleted. Each connection gets a new ticket and starts at `last`. */
  async follow(signal, onChange) {
    while (!this.head.closed && !signal.aborted) {
      try {
        /** @type {Wire.StreamTicket} */
        const { ticket } = await get(`${this.stream}/ticket`);
        await this.#listen(ticket, signal, onChange);
        await this.readHead();
      } catch (error) {
        if (isRefusal(error, 404)) return onChange("deleted");
      }
      if (this.head.closed || signal.aborted) break;
      onChange("reconnecting");
      await pause(RETRY_MS);
    }
    if (!signal.aborted) onChange("ended");
  }

  #listen(ticket, signal, onChange) {
    if (signal.aborted) return;
    const source = new EventSource(
      url(`${this.stream}/events`, { stream: true, after_sequence: this.last, ticket }),
    );
    return new Promise((resolve) => {
      const close = () => {
        source.close();
        signal.removeEventListener("abort", close);
        resolve();
      };
      signal.addEventListener("abort", close);
      source.onerror = close;
      source.onopen = () => onChange("live");
      source.onmessage = ({ lastEventId }) => {
        this.last = Math.max(this.last, Number(lastEventId));
        onChange("live");
      };
    });
  }
}

const pageKey = (index, type) => `${Math.floor(index / SUMMARIES)} ${type}`;
