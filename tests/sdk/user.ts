// Uses the TypeScript SDK as a client team would, and prints what it read.

import { Refused, createClient, pages, recorder, streams } from "replay-client";
import { job } from "./job.js";

async function all<Item>(items: AsyncIterable<Item>): Promise<Item[]> {
  const found: Item[] = [];
  for await (const item of items) found.push(item);
  return found;
}

async function record<Event>(target: recorder.Recorder<Event>, events: Event[]): Promise<void> {
  for (const event of events) target.record(event);
  await target.flush();
}

const client = createClient({ baseUrl: job.url, token: job.token });
const run = { workspace_id: "demo", configuration_id: "profiler", run_id: "one" };

await record(recorder.workflow(client, "one"), job.workflows);
await record(recorder.execution(client, "one"), job.executions);
await record(recorder.sessions(client), job.sessions);
await record(recorder.run(client, run), job.runs);
await record(recorder.thread(client, "one"), job.threads);

const frames = await all(streams.workflowFrames(client, "one"));
const read = {
  "paged frames": await all(pages.workflowFrames(client, "one", { limit: 5 })),
  "streamed frames": frames,
  execution: (await client.GET("/api/v1/executions/{id}", { params: { path: { id: "one" } } })).data,
  executions: (await all(pages.executions(client, { limit: 1 }))).map((summary) => summary.request_id),
  steps: await all(pages.sessionSteps(client, "one", { limit: 4 })),
  "paged run": await all(pages.runEvents(client, run, { limit: 4 })),
  "streamed run": await all(streams.runEvents(client, run)),
  "run log": await all(streams.runLog(client, run, { after_sequence: 0 })),
  thread: await all(streams.threadEvents(client, "one")),
  "ag-ui": await all(streams.agUiEvents(client, "one")),
  days: (await all(pages.historyDays(client))).map((day) => day.snapshot.day),
  streams: (await all(pages.streams(client, { limit: 2 }))).map((stream) => stream.api).sort(),
  stored: await all(streams.storedEvents(client, { api: "executions", id: "one" })),
  refusals: [
    await all(streams.workflowFrames(client, "absent")).catch((refusal: Refused) => refusal.code),
    await record(recorder.workflow(client, "one"), job.workflows.slice(0, 1)).catch(
      (failure) => failure.unsent,
    ),
  ],
};

for (const frame of frames) {
  if (frame.kind === "message.delta") frame.delta satisfies string;
  // @ts-expect-error: only some kinds have a delta.
  if (frame.kind === "final") frame.delta satisfies string;
}

await record(recorder.execution(client, "open"), job.executions.slice(0, 1));
const listed: string[] = [];
for await (const { request_id } of pages.executions(client, { limit: 1 })) {
  const newer = { type: "execution.started", workflow_name: "w", started_at: "2099-01-01T00:00:00Z" } as const;
  if (listed.push(request_id) === 1) await record(recorder.execution(client, "newer"), [newer]);
}
if (listed.sort().join() !== "one,open") throw new Error(`A growing list gave ${listed}.`);

const quiet = streams.storedEvents(client, { api: "executions", id: "open" }, { after_sequence: 1 });
const pending = quiet.next();
await quiet.return(undefined);
if (!(await pending).done) throw new Error("A stopped stream gave an event.");

recorder.execution(client, "at-exit").record(job.executions[0]);
console.log(JSON.stringify(read));
