// Uses only the client with methods: records, lists, follows across a restart, diffs and handles an error.

import { Refused, Replay, type Schemas } from "replay-client";

const now = new Date().toISOString();
const client = new Replay();

async function record(name: string, said: string): Promise<void> {
  const events = client.executions.recorder(name, { onRejected: (each) => console.log(each.reason) });
  events.record({ type: "execution.started", workflow_name: "gateway", started_at: now });
  const step = { step_index: 0, step_name: "ask", started_at: now, output: { said } };
  events.record({ type: "step.recorded", status: "completed", ...step });
  events.record({ type: "execution.finished", status: "completed", completed_at: now });
  await events.flush();
}

await record("first", "yes");
await record("second", "no");

const rows: Schemas["RecordingRow"][] = [];
for await (const row of client.recordings.list({ q: "gateway", limit: 1 })) rows.push(row);
const [before, after] = rows.sort((a, b) => a.id.localeCompare(b.id));
console.log("listed", ...rows.map((row) => row.id));
const alike = client.recordings.list({ api: [after.api, "runs"], status: [after.status], start_time: new Date(0) });
if ((await alike.firstPage()).recordings.length !== 2) throw new Error("The filters lost a row.");
const diff = await client.steps.diff(after.api, after.id, { run: after.run, against: `${before.api}/${before.id}` });
console.log(diff.same ? "same" : "changed", diff.counts.changed);
for await (const step of client.steps.list(after.api, after.id)) {
  console.log("step", (await client.steps.get(after.api, after.id, step.index)).name);
}

try {
  await client.withOptions({ timeout: 30, patience: 0 }).executions.get("absent");
} catch (error) {
  if (error instanceof Refused) console.log("refused", error.status, error.code);
}

console.log("waiting");
for await (const event of client.runs.followEvents("demo", "profiler", "long", { wait: 60 })) {
  if (event.type === "console.line") console.log(event.payload.message);
}
console.log("ended");

export function mistakes(): void {
  // @ts-expect-error: no such option.
  client.executions.list({ stauts: "failed" });
  // @ts-expect-error: no such status.
  client.executions.list({ status: "faild" });
  // @ts-expect-error: no such event.
  client.executions.recorder("e").record({ type: "execution.startd", workflow_name: "w", started_at: now });
}
