/** Iterates the items of paged routes, for a client from `createClient`. */

import * as apis from "./apis.js";
import type { Client, Path, Query, Schemas } from "./calls.js";
import type * as events from "./events.js";

type Items<Name extends keyof Schemas> = AsyncGenerator<Schemas[Name]>;

const all = <Item>(pages: { [Symbol.asyncIterator](): AsyncGenerator<Item> }) => pages[Symbol.asyncIterator]();

/** @api workflows */
export const workflowFrames = (
  client: Client,
  run_id: string,
  query: Query<"getWorkflowReplayPage"> = {},
): Items<"WorkflowFrame"> =>
  all(new apis.WorkflowsApi({ client }).iterReplayPage(run_id, query));

/** @api executions */
export const executions = (client: Client, query: Query<"listExecutions"> = {}): Items<"ExecutionSummary"> =>
  all(new apis.ExecutionsApi({ client }).list(query));

/** @api sessions */
export const sessions = (client: Client, query: Query<"listSessions"> = {}): Items<"SessionTotals"> =>
  all(new apis.SessionsApi({ client }).list(query));

/** @api sessions */
export const sessionSteps = (
  client: Client,
  id: string,
  query: Query<"getSessionReplay"> = {},
): AsyncGenerator<events.SessionStep> =>
  all(new apis.SessionsApi({ client }).iterReplay(id, query));

/** @api runs */
export const runEvents = <Own extends string = events.UnlistedTag>(
  client: Client,
  path: Path<"getRunEvents">,
  query: Query<"getRunEvents"> = {},
): AsyncGenerator<events.ReplayedRunEvent<Own>> =>
  all(new apis.RunsApi({ client }).iterEvents<Own>(path.workspace_id, path.configuration_id, path.run_id, query));

/** @api threads */
export const threads = (client: Client, query: Query<"listThreads"> = {}): Items<"ThreadSummary"> =>
  all(new apis.ThreadsApi({ client }).list(query));

/** The latest day first. @api threads */
export const historyDays = (client: Client, query: Query<"getThreadHistory"> = {}): Items<"AgentHistory"> =>
  all(new apis.ThreadsApi({ client }).iterHistory(query));

/** @api ledger */
export const streams = (client: Client, query: Query<"listStreams"> = {}): Items<"StreamHead"> =>
  all(new apis.LedgerApi({ client }).list(query));

/** @api ledger */
export const records = (
  client: Client,
  path: Path<"getStreamEvents">,
  query: Query<"getStreamEvents"> = {},
): Items<"LedgerRecord"> =>
  all(new apis.LedgerApi({ client }).iterEvents(path.api, path.id, query));

/** The recordings of every API. With `q`, those that hold its words. @api recordings */
export const recordings = (client: Client, query: Query<"listRecordings"> = {}): Items<"RecordingRow"> =>
  all(new apis.RecordingsApi({ client }).list(query));

/** A recording's steps, whichever API recorded it. @api steps */
export const recordingSteps = (
  client: Client,
  path: Path<"listRecordingSteps">,
  query: Query<"listRecordingSteps"> = {},
): Items<"Step"> =>
  all(new apis.StepsApi({ client }).list(path.api, path.id, query));

/** A recording's steps, each beside its match in `against`, which is written `api/id`. @api steps */
export const diffSteps = (
  client: Client,
  path: Path<"diffRecordings">,
  query: Query<"diffRecordings"> = {},
): Items<"AlignedStep"> =>
  all(new apis.StepsApi({ client }).iterDiff(path.api, path.id, query));
