/** Iterates streams as typed events. After a lost connection each goes on where it was, with no repeat. */

import type { Client, Path, Query, Schemas } from "./calls.js";
import type * as events from "./events.js";
import { type Form, resumed as resumedCall } from "./resuming.js";
import type { paths } from "./schema.js";

const NDJSON = "application/x-ndjson";
const RUN = "/workspaces/{workspace_id}/configurations/{configuration_id}";

type Events<Name extends keyof Schemas> = AsyncGenerator<Schemas[Name]>;

const resumed = <Event>(client: Client, path: keyof paths, ids: object, query: object, form?: Form) =>
  resumedCall<Event>({ client }, { verb: "get", path, ids, query: { ...query } }, form);

/** @api workflows */
export const workflowFrames = (
  client: Client,
  run_id: string,
  query: Query<"streamWorkflowReplay"> = {},
): Events<"WorkflowFrame"> =>
  resumed(client, "/api/v1/workflows/runs/{run_id}/replay/stream", { run_id }, query, { live: false });

/** Follows the run to its end. @api runs */
export const runEvents = <Own extends string = events.UnlistedTag>(
  client: Client,
  path: Path<"getRunEvents">,
  query: Query<"getRunEvents"> = {},
): AsyncGenerator<events.ReplayedRunEvent<Own>> =>
  resumed(client, `${RUN}/runs/{run_id}/events`, path, { ...query, stream: true });

/** The events so far, read as NDJSON. @api runs */
export const runLog = <Own extends string = events.UnlistedTag>(
  client: Client,
  path: Path<"getRunEvents">,
  query: Query<"getRunEvents"> = {},
): AsyncGenerator<events.ReplayedRunEvent<Own>> =>
  resumed(
    client,
    `${RUN}/runs/{run_id}/events`,
    path,
    { ...query, stream: false },
    { type: NDJSON, live: false },
  );

/** @api runs */
export const buildEvents = <Own extends string = events.UnlistedTag>(
  client: Client,
  path: Path<"getBuildEvents">,
  query: Query<"getBuildEvents"> = {},
): AsyncGenerator<events.ReplayedRunEvent<Own>> =>
  resumed(client, `${RUN}/builds/{build_id}/events`, path, { ...query, stream: true });

/** Follows the thread while a run is active. @api threads */
export const threadEvents = (client: Client, thread_id: string, runId?: string): Events<"DialectEvent"> =>
  resumed(client, "/api/v1/agent/runs/{thread_id}/events", { thread_id }, { runId });

/** The same, as stock AG-UI. @api threads */
export const agUiEvents = (client: Client, thread_id: string, runId?: string): Events<"ThreadEvent"> =>
  resumed(client, "/api/v1/agent/runs/{thread_id}/events", { thread_id }, { runId, protocol: "ag-ui" });

/** Follows a stream of any API until it is closed. @api ledger */
export const storedEvents = (
  client: Client,
  path: Path<"getStreamEvents">,
  query: Query<"getStreamEvents"> = {},
): Events<"StoredEvent"> =>
  resumed(client, "/api/v1/ledger/streams/{api}/{id}/events", path, { ...query, stream: true });

/** Follows a trace. More may always come, so the caller ends the loop. @api ledger @api traces */
export const traceEvents = (
  client: Client,
  id: string,
  query: Query<"getStreamEvents"> = {},
): Events<"TraceEvent"> =>
  resumed(client, "/api/v1/ledger/streams/{api}/{id}/events", { api: "traces", id }, { ...query, stream: true });
