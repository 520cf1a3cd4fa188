/** Records events in the background: in batches, in order, and each exactly once. */

import { type Client, type Path, Refused, type Schemas, type Times, json, newKey, send } from "./calls.js";
import type { paths } from "./schema.js";

const BATCH_EVENTS = 500;
const BATCH_CHARACTERS = 4 * 1024 * 1024;
const MAX_WAITING_EVENTS = 1_000_000;
// These name no event, so the batch is halved until it passes or one event is left.
const BODY_FAULTS = ["invalid_json", "too_many_events"];

/** An event that was left out. `code` is the server's, or `not_json` or `queue_full` if it was not sent. */
export type Rejection = { event: unknown; code?: string; reason: string };

export type RecorderOptions = Times & { maxWaiting?: number; onRejected?: (rejection: Rejection) => void };
export type Options = RecorderOptions & { conversation_id?: string | null };

function warn({ code, reason }: Rejection): void {
  console.warn(`An event was not recorded (${code}): ${JSON.stringify(reason)}`);
}

function blamesAnEvent(error: unknown): error is Refused {
  // After `run_active`, the events that follow would join the run that is active.
  if (!(error instanceof Refused) || error.code === "run_active") return false;
  return error.index !== undefined || error.status === 413 || BODY_FAULTS.includes(error.code ?? "");
}

/** The whole recording was refused, or the server stayed away. `unsent` has the events. */
export class RecordingFailed extends Error {
  constructor(
    cause: unknown,
    readonly unsent: unknown[],
  ) {
    super(`${unsent.length} events may not be recorded: ${cause}`, { cause });
  }
}

/**
 * `record` returns at once. Waiting events keep Node.js from exiting by itself; await `flush` before
 * `process.exit`. A failure that no `flush` awaits is an unhandled rejection.
 */
export class Recorder<Event> {
  private readonly waiting: string[] = [];
  private sending?: Promise<void>;
  private failure?: RecordingFailed;

  constructor(
    private readonly client: Client,
    private readonly route: keyof paths,
    private readonly path: object,
    private readonly options: Options = {},
  ) {}

  record(event: Event): void {
    if (this.failure) throw this.failure;
    if (this.waiting.length >= (this.options.maxWaiting ?? MAX_WAITING_EVENTS)) {
      return this.report({ event, code: "queue_full", reason: `${this.waiting.length} events are waiting.` });
    }
    try {
      this.waiting.push(JSON.stringify(event) ?? "null");
    } catch (error) {
      return this.report({ event, code: "not_json", reason: String(error) });
    }
    this.sending ??= Promise.resolve().then(() => this.sendAll());
  }

  /** Resolves once every event so far is durable or rejected. */
  async flush(): Promise<void> {
    await this.sending;
  }

  /** The server stores a batch whole or not at all, so the rest of a refused one is sent again. */
  private async sendAll(): Promise<void> {
    let limit = BATCH_EVENTS;
    while (this.waiting.length) {
      const batch = this.nextBatch(limit);
      try {
        await this.post(batch);
        this.waiting.splice(0, batch.length);
        limit = Math.min(limit * 2, BATCH_EVENTS);
      } catch (error) {
        if (!blamesAnEvent(error)) {
          const unsent = this.waiting.map((text) => JSON.parse(text));
          this.failure = new RecordingFailed(error, unsent);
          throw this.failure;
        }
        if (error.index === 0 || batch.length === 1) {
          this.waiting.shift();
          const reason = error.detail.replace("events[0]: ", "");
          this.report({ event: JSON.parse(batch[0]), code: error.code, reason });
        } else {
          limit = Math.min(error.index ?? Math.floor(batch.length / 2), batch.length - 1);
        }
      }
    }
    this.sending = undefined;
  }

  /** A batch is whatever came while the one before was on its way. */
  private nextBatch(limit: number): string[] {
    const batch: string[] = [];
    let size = 0;
    for (const text of this.waiting.slice(0, limit)) {
      size += text.length;
      if (batch.length && size > BATCH_CHARACTERS) break;
      batch.push(text);
    }
    return batch;
  }

  private async post(batch: string[]): Promise<void> {
    const { timeout, patience, maxWaiting, onRejected, ...fields } = this.options;
    const body = `${JSON.stringify({ ...fields, events: [] }).slice(0, -2)}${batch.join(",")}]}`;
    const call = { verb: "post", path: this.route, ids: this.path, headers: { "Idempotency-Key": newKey() }, body };
    await send({ client: this.client, timeout, patience }, call, json);
  }

  private report(rejection: Rejection): void {
    try {
      (this.options.onRejected ?? warn)(rejection);
    } catch (error) {
      console.error("onRejected failed:", error);
    }
  }
}

/** @api workflows */
export const workflow = (client: Client, run_id: string, options?: Options) =>
  new Recorder<Schemas["WorkflowFrame"]>(
    client,
    "/api/v1/workflows/runs/{run_id}/events",
    { run_id },
    options,
  );

/** @api executions */
export const execution = (client: Client, id: string, options?: Options) =>
  new Recorder<Schemas["ExecutionEvent"]>(client, "/api/v1/executions/{id}/events", { id }, options);

/** @api sessions */
export const sessions = (client: Client, options?: Options) =>
  new Recorder<Schemas["SessionEvent"]>(client, "/api/events", {}, options);

/** @api runs */
export const run = (client: Client, path: Path<"recordRunEvents">, options?: Options) =>
  new Recorder<Schemas["RunEvent"]>(
    client,
    "/workspaces/{workspace_id}/configurations/{configuration_id}/runs/{run_id}/events",
    path,
    options,
  );

/** @api threads */
export const thread = (client: Client, thread_id: string, options?: Options) =>
  new Recorder<Schemas["ThreadEvent"]>(
    client,
    "/api/v1/agent/runs/{thread_id}/events",
    { thread_id },
    options,
  );
