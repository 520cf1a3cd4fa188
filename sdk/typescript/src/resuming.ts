/** Reads a stream, and keeps its place across connections. */

import { createParser } from "eventsource-parser";
import { type Call, type Connection, Patience, Refused, isRepeatable, open, pause, unexpected } from "./calls.js";

export const SSE = "text/event-stream";
const SILENCE_MS = 45_000; // Three heartbeats.
const HEALTHY_MS = 5000;
const POLL_MS = 250;
const END_MARKER = "end-marker"; // The preference that asks for the comment `end`.
const END = { data: "" };

export type Form = {
  type?: string;
  live?: boolean;
  /** The seconds to wait for a stream that has no event yet. */
  wait?: number | null;
  /** If false, it is never opened again after its first message. */
  resumable?: boolean;
  decode?: (data: string) => unknown;
};
type Message = { id?: string; data: string };

/** Aborts unless `work` ends in time. */
function within<Result>(milliseconds: number, abort: AbortController, work: Promise<Result>): Promise<Result> {
  const timer = setTimeout(() => abort.abort(new DOMException("It is silent.", "TimeoutError")), milliseconds);
  return work.finally(() => clearTimeout(timer));
}

async function* messages(body: ReadableStream<Uint8Array>, call: Call, type: string, abort: AbortController) {
  const [reader, decoder, found] = [body.getReader(), new TextDecoder(), [] as Message[]];
  const parser = createParser({
    onEvent: (message) => found.push(message),
    onComment: (comment) => comment === "end" && found.push(END),
  });
  const isNumbered = "stream" in (call.query ?? {});
  for (let rest = "", tail = "\n\n"; ;) {
    const { done, value } = await within(SILENCE_MS, abort, reader.read());
    if (done && (type === SSE ? !/\n\r?\n$|\r\r$/.test(tail) : rest)) {
      throw new TypeError("the stream closed inside an event");
    }
    if (done) return;
    const text = decoder.decode(value, { stream: true });
    tail = (tail + text.slice(-3)).slice(-3);
    if (type === SSE) parser.feed(text);
    else {
      const lines = (rest + text).split("\n");
      rest = lines.pop() ?? "";
      for (const data of lines.filter(Boolean)) {
        found.push({ id: isNumbered ? String(JSON.parse(data).sequence) : undefined, data });
      }
    }
    yield* found.splice(0);
  }
}

/**
 * Several messages may share an id, and some streams have none. So a new connection starts after the last id
 * that is known to be complete, and skips the messages that came since. A server that stops closes its streams
 * too, so a live one ends only with the comment `end` or with 204.
 */
async function* untilStopped<Event>(
  { client, timeout = 60, patience: seconds }: Connection,
  call: Call,
  { type = SSE, live = true, wait, resumable = true, decode = JSON.parse }: Form,
  stop: AbortSignal,
): AsyncGenerator<Event> {
  const patience = new Patience(seconds, isRepeatable(call));
  const waitUntil = Date.now() + (wait ?? 0) * 1000;
  let complete: string | undefined;
  let current: string | undefined;
  for (let since = 0, started = false; !stop.aborted;) {
    const abort = new AbortController();
    stop.addEventListener("abort", () => abort.abort(), { signal: abort.signal });
    const after = complete && "stream" in (call.query ?? {}) ? { after_sequence: complete } : {};
    const headers = { ...call.headers, Accept: type, Prefer: END_MARKER, "Last-Event-ID": complete };
    let [skip, idle, answered] = [since, true, Infinity];
    try {
      const resuming = { ...call, query: { ...call.query, ...after }, headers };
      const response = await within(timeout * 1000, abort, open(client, resuming, abort.signal));
      if (response.status === 204) return;
      if (/^(text\/html|application\/json)/.test(response.headers.get("Content-Type") ?? "")) {
        throw unexpected(response, "a stream");
      }
      answered = Date.now();
      for await (const message of response.body ? messages(response.body, call, type, abort) : []) {
        if (message === END) return;
        if (skip-- > 0) continue;
        if (message.id !== current) [complete, current, since] = [current ?? complete, message.id, 0];
        [since, idle, started] = [since + 1, false, true];
        patience.reset();
        yield decode(message.data) as Event;
      }
      const isMarked = resumable && response.headers.get("Preference-Applied")?.includes(END_MARKER);
      if (!live && !isMarked) return;
      if (!idle) continue;
      if (current === complete || skip > 0) throw new TypeError("the stream closed before its end");
      [complete, since] = [current, 0]; // It has no more messages.
    } catch (error) {
      if (stop.aborted) return;
      if (started && !resumable) throw error;
      const isAwaited = error instanceof Refused && error.status === 404 && !started && Date.now() < waitUntil;
      if (isAwaited || (live && Date.now() - answered > HEALTHY_MS)) patience.reset();
      await (isAwaited ? pause(POLL_MS, stop) : patience.waitOut(error, stop));
    } finally {
      abort.abort();
    }
  }
}

/** A generator's own `return` would wait for the pending read, which on a quiet stream never ends. */
export function resumed<Event>(connection: Connection, call: Call, form: Form = {}): AsyncGenerator<Event> {
  const stop = new AbortController();
  const stream = untilStopped<Event>(connection, call, form, stop.signal);
  const finish = stream.return.bind(stream);
  stream.return = (value) => {
    stop.abort();
    return finish(value);
  };
  return stream;
}
