// One stream's events: fetched a page at a time as they are needed, and followed live.

import { get, path, url } from "./api.js";
import { pause } from "./dom.js";

export const PAGE = 500;
const KEPT_PAGES = 40;
const RETRY_MS = 1000;

export class Store {
  #pages = new Map();
  #fetches = new Map();

  constructor(api, id) {
    this.api = api;
    this.id = id;
    this.route = path`api/v1/ledger/streams/${api}/${id}`;
    this.last = 0;
  }

  async readHead() {
    this.head = await get(this.route);
    this.last = Math.max(this.last, this.head.last_sequence);
  }

  /** The record, if it is at hand. */
  peek(sequence) {
    return this.#pages.get(Math.floor((sequence - 1) / PAGE))?.[(sequence - 1) % PAGE];
  }

  async record(sequence) {
    const page = Math.floor((sequence - 1) / PAGE);
    // A fetch that was under way may have been too early for this event.
    for (let tries = 0; tries < 2 && !this.peek(sequence); tries++) {
      if (!this.#fetches.has(page))
        this.#fetches.set(
          page,
          this.#fetch(page).finally(() => this.#fetches.delete(page)),
        );
      await this.#fetches.get(page);
    }
    return this.peek(sequence) ?? { sequence, event: { type: "missing from the ledger" } };
  }

  async #fetch(page) {
    const { events } = await get(`${this.route}/events`, { after_sequence: page * PAGE, limit: PAGE });
    for (const record of events) this.#keep(record);
  }

  #keep(record) {
    const page = Math.floor((record.sequence - 1) / PAGE);
    if (!this.#pages.has(page)) this.#pages.set(page, []);
    this.#pages.get(page)[(record.sequence - 1) % PAGE] = record;
    if (this.#pages.size > KEPT_PAGES) this.#pages.delete(this.#pages.keys().next().value);
  }

  /** Follows until the stream is closed or deleted. Each connection gets a new ticket and starts at `last`. */
  async follow(signal, onChange) {
    while (!this.head.closed && !signal.aborted) {
      try {
        const { ticket } = await get(`${this.route}/ticket`);
        await this.#listen(ticket, signal, onChange);
        await this.readHead();
      } catch (error) {
        if (error.status === 404) return onChange("deleted");
      }
      if (this.head.closed) break;
      onChange("reconnecting");
      await pause(RETRY_MS);
    }
    if (!signal.aborted) onChange("ended");
  }

  #listen(ticket, signal, onChange) {
    if (signal.aborted) return;
    const source = new EventSource(
      url(`${this.route}/events`, { stream: true, after_sequence: this.last, ticket }),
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
      source.onmessage = ({ data, lastEventId }) => {
        this.#keep({ sequence: Number(lastEventId), event: JSON.parse(data) });
        this.last = Math.max(this.last, Number(lastEventId));
        onChange("live");
      };
    });
  }
}
