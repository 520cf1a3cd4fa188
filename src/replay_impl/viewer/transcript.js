// What a stretch of events showed its user: items in order, each patched by later events.

import { foldExecution, foldRun, foldSession } from "./fold-records.js";
import { foldThread } from "./fold-thread.js";
import { foldWorkflow } from "./fold-workflow.js";

const FOLDS = {
  workflows: foldWorkflow,
  executions: foldExecution,
  sessions: foldSession,
  runs: foldRun,
  builds: foldRun,
  threads: foldThread,
};

export class Transcript {
  items = [];
  state = {};
  #byKey = new Map();

  /** It holds the events in (`from`, `upTo`]. */
  constructor(api, from) {
    this.api = api;
    this.from = this.upTo = from;
  }

  add({ sequence, event }) {
    this.upTo = sequence;
    try {
      FOLDS[this.api](this, event);
    } catch {
      this.note("This event cannot be read", event, "bad"); // It was damaged in the database.
    }
  }

  find(key) {
    return this.#byKey.get(key);
  }

  /** The item stays, and its key is free for a new one. */
  release(key) {
    this.#byKey.delete(key);
  }

  /** The item with this key, marked as changed. A new one goes last, or where `order` puts it. */
  item(key, fields, order = this.items.at(-1)?.order ?? 0) {
    let item = this.#byKey.get(key);
    if (!item) {
      item = { order, first: this.upTo, text: "", parts: {}, citations: [], attachments: [], ...fields };
      this.#byKey.set(key, item);
      this.items.splice(this.items.findLastIndex((other) => other.order <= order) + 1, 0, item);
    }
    item.last = this.upTo;
    return item;
  }

  /** Sets the fields that have a value. */
  patch(item, fields) {
    for (const [name, value] of Object.entries(fields)) if (value != null) item[name] = value;
    item.last = this.upTo;
    return item;
  }

  append(fields) {
    return this.item(Symbol(), fields);
  }

  message(role, text, fields = {}) {
    return this.append({ kind: "message", role, text, ...fields });
  }

  note(title, data, tone = "plain") {
    return this.append({ kind: "note", title, data, tone });
  }
}
