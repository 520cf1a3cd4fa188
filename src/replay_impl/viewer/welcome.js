// What an empty ledger shows: how to send the first recording.

import { asValue, data } from "./content.js";
import { el, h } from "./dom.js";

export function welcome() {
  const server = new URL(".", location.href).href.replace(/\/$/, "");
  const way = (title, words, ...lines) =>
    h("li", h("h3", title), h("p", words), data(asValue(lines.join("\n"))));
  const event = { sessionId: "hello", agentId: "my-agent", eventType: "session_started", payload: {} };
  return h(
    "div.welcome",
    h("h2", "Nothing is recorded yet"),
    h(
      "p",
      "Set ",
      h("code", "TOKEN"),
      " to a token or an API key, and send a recording in any of these ways. It shows up here by itself.",
    ),
    h(
      "ol",
      way(
        "From an agent that has OpenTelemetry",
        "Set two variables, and run it as usual.",
        `export OTEL_EXPORTER_OTLP_ENDPOINT=${server}`,
        'export OTEL_EXPORTER_OTLP_HEADERS="Authorization=Bearer%20$TOKEN"',
      ),
      way(
        "With one request",
        ["The ", el("a", { href: "docs" }, "API reference"), " has every route that records."],
        `curl ${server}/api/events \\`,
        '  -H "Authorization: Bearer $TOKEN" -H "Content-Type: application/json" \\',
        `  -d '${JSON.stringify({ events: [event] })}'`,
      ),
      way("From a file", "Run this where the server's data is.", "replay import FILE"),
    ),
  );
}
