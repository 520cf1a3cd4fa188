/** Records events in the background: in batches, in order, and each exactly once. */

import { type Answer, type Client, type Path, type Schemas, send } from "./calls.js";
import type { paths } from "./schema.js";

const BATCH_EVENTS = 500;
const BATCH_CHARACTERS = 4 * 1024 * 1024;

export type Options = { patience?: number; conversation_id?: string };

/** A batch was refused, or the server stayed away. `unsent` has it and every later event. */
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
    this.waiting.push(JSON.stringify(event));
    this.sending ??= Promise.resolve().then(() => this.sendAll());
  }

  /** Resolves once every event so far is durable. */
  async flush(): Promise<void> {
    await this.sending;
  }

  /** A batch is whatever came while the one before was on its way. */
  private async sendAll(): Promise<void> {
    const post = this.client.POST as (route: string, init: object) => Promise<Answer<unknown>>;
    const { patience, ...fields } = this.options;
    while (this.waiting.length) {
      let size = 0;
      const batch = this.waiting
        .slice(0, BATCH_EVENTS)
        .filter((text, index) => (size += text.length) <= BATCH_CHARACTERS || !index);
      const init = {
        params: { path: this.path },
        headers: { "Idempotency-Key": crypto.getRandomValues(new Uint32Array(4)).join("-") },
        body: `${JSON.stringify({ ...fields, events: [] }).slice(0, -2)}${batch.join(",")}]}`,
        bodySerializer: (body: string) => body,
      };
      try {
        await send((signal) => post(this.route, { ...init, signal }), patience);
      } catch (cause) {
        const unsent = this.waiting.map((text) => JSON.parse(text));
        throw (this.failure = new RecordingFailed(cause, unsent));
      }
      this.waiting.splice(0, batch.length);
    }
    this.sending = undefined;
  }
}

export const workflow = (client: Client, run_id: string, options?: Options) =>
  new Recorder<Schemas["WorkflowFrame"]>(
    client,
    "/api/v1/workflows/runs/{run_id}/events",
    { run_id },
    options,
  );

export const execution = (client: Client, id: string, options?: Options) =>
  new Recorder<Schemas["ExecutionEvent"]>(client, "/api/v1/executions/{id}/events", { id }, options);

export const sessions = (client: Client, options?: Options) =>
  new Recorder<Schemas["SessionEvent"]>(client, "/api/events", {}, options);

export const run = (client: Client, path: Path<"recordRunEvents">, options?: Options) =>
  new Recorder<Schemas["RunEvent"]>(
    client,
    "/workspaces/{workspace_id}/configurations/{configuration_id}/runs/{run_id}/events",
    path,
    options,
  );

export const thread = (client: Client, thread_id: string, options?: Options) =>
  new Recorder<Schemas["ThreadEvent"]>(
    client,
    "/api/v1/agent/runs/{thread_id}/events",
    { thread_id },
    options,
  );
