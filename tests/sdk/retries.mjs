// The TypeScript client's rule for trying again, and the end of a stream, against scripted answers.

import assert from "node:assert/strict";
import { test } from "node:test";
import { inspect } from "node:util";
import { Refused, Replay, Unreachable, createClient, streams } from "replay-client";

const url = "http://127.0.0.1";
const sse = (text) => () => new Response(text, { headers: { "Content-Type": "text/event-stream" } });
const status = (code, headers = {}) => () => new Response(code === 204 ? null : "{}", { status: code, headers });
const event = (id) => `id: ${id}\ndata: {"n": ${id}}\n\n`;
const lost = () => Promise.reject(new TypeError("fetch failed"));

/** Gives the answers in turn, and the last one for ever. */
function scripted(...answers) {
  const requests = [];
  const fetch = async (request) => answers[Math.min(requests.push(request), answers.length) - 1](request);
  return { requests, fetch, client: new Replay({ url, token: "s3cret", fetch }) };
}

async function numbers(events) {
  const found = [];
  for await (const { n } of events) found.push(n);
  return found;
}

test("a stream goes on past empty answers, to the signal of its end", async () => {
  const first = (request) => sse(request.headers.has("Last-Event-ID") ? "" : event(1))();
  for (const end of [sse(": end\n\n"), status(204)]) {
    const { fetch, requests } = scripted(first, first, sse(""), sse(""), status(503), sse(event(2)), end);
    const client = createClient({ baseUrl: url, token: "t", fetch });
    assert.deepEqual(await numbers(streams.storedEvents(client, { api: "runs", id: "r" })), [1, 2]);
    assert.equal(requests.length, 7);
  }
});

test("a stream that never signals its end is an error", async () => {
  const { client } = scripted(sse(""));
  await assert.rejects(numbers(client.withOptions({ patience: 0.2 }).ledger.followEvents("runs", "r")), Unreachable);
});

test("only what is safe is tried again", async () => {
  const read = scripted(lost, status(502), status(200));
  await read.client.executions.get("e");
  assert.equal(read.requests.length, 3);

  const keyed = scripted(lost, status(201));
  await keyed.client.executions.recordEvents("e", { events: [] });
  const [first, second] = keyed.requests.map((each) => each.headers.get("Idempotency-Key"));
  assert.ok(first && first === second);

  for (const [answer, error] of [[lost, Unreachable], [status(502), Refused]]) {
    const unsafe = scripted(answer, status(201));
    await assert.rejects(unsafe.client.runs.create("w", "c", {}), error);
    assert.equal(unsafe.requests.length, 1);
  }
});

test("no try comes before Retry-After", async () => {
  const started = Date.now();
  await scripted(status(429, { "Retry-After": "1" }), status(200)).client.executions.get("e");
  assert.ok(Date.now() - started >= 990);
  const later = scripted(status(429, { "Retry-After": "3600" }), status(200));
  await assert.rejects(later.client.executions.get("e"), { status: 429, retryAfter: 3600 });
});

test("the timeout holds for calls, pages, streams and recorders", async () => {
  const silent = (request) =>
    new Promise((_, reject) => {
      const alive = setTimeout(() => reject(new Error("No timeout came.")), 20_000);
      request.signal.addEventListener("abort", () => reject(request.signal.reason, clearTimeout(alive)));
    });
  const client = scripted(silent).client.withOptions({ timeout: 0.05, patience: 0 });
  await assert.rejects(client.executions.get("e"), Unreachable);
  await assert.rejects(numbers(client.recordings.list()), Unreachable);
  await assert.rejects(numbers(client.ledger.followEvents("runs", "r")), Unreachable);
  const recorder = client.sessions.recorder();
  recorder.record({});
  await assert.rejects(recorder.flush(), (failure) => failure.cause instanceof Unreachable);
});

test("a page at a wrong address is named", async () => {
  const { client } = scripted(() => new Response("<p>", { headers: { "Content-Type": "text/html" } }));
  await assert.rejects(client.executions.get("e"), { code: "unexpected_response" });
  await assert.rejects(numbers(client.ledger.followEvents("runs", "r")), { code: "unexpected_response" });
});

test("printing the client shows no token", () => {
  assert.doesNotMatch(inspect(scripted().client, { depth: 10 }), /s3cret/);
});
