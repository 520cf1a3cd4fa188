// Numbers and times, for people.

export const SOURCES = {
  workflows: "Workflow",
  executions: "Execution",
  sessions: "Session",
  runs: "Run",
  threads: "Thread",
};

export const number = (value) => value?.toLocaleString("en");
export const counted = (value, thing) => `${number(value)} ${thing}${value === 1 ? "" : "s"}`;
export const cost = (dollars) =>
  dollars
    ? `$${dollars.toLocaleString("en", { minimumFractionDigits: 2, maximumFractionDigits: 6 })}`
    : undefined;
export const moment = (time) =>
  time && new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "medium" });

export function duration(milliseconds) {
  if (milliseconds == null) return undefined;
  if (milliseconds < 1000) return `${Math.round(milliseconds)} ms`;
  for (const [unit, size, limit] of [
    ["s", 1e3, 120],
    ["min", 6e4, 120],
    ["h", 36e5, 48],
    ["d", 864e5, Infinity],
  ]) {
    if (milliseconds / size < limit) return `${(milliseconds / size).toFixed(1)} ${unit}`;
  }
}

export const typeOf = (event) => event.kind ?? event.eventType ?? event.type;

export function timeOf({ event, recorded_at }) {
  const own =
    event.server_timestamp ?? event.created_at ?? event.timestamp ?? event.completed_at ?? event.started_at;
  return new Date(own ?? recorded_at ?? Date.now()).getTime();
}

/** Indents compact JSON without parsing it, so that every number keeps its spelling. */
export function indented(json) {
  let depth = 0;
  const lineBreak = () => `\n${"  ".repeat(depth)}`;
  return json.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|\{\}|\[\]|[{}[\],:]/g, (token) => {
    if (token.length > 1) return token;
    depth += "{[".includes(token) - "}]".includes(token);
    return token === ":" ? ": " : "}]".includes(token) ? lineBreak() + token : token + lineBreak();
  });
}
