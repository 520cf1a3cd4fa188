// Everything that is known of one step.

import {
  approvalOf,
  asValue,
  data,
  documents,
  errorOf,
  folded,
  listed,
  messageBody,
  prose,
  references,
  section,
  toolRequests,
} from "./content.js";
import { facts, h, part } from "./dom.js";
import {
  capitalized,
  counted,
  dollars,
  duration,
  firstLine,
  labelledCost,
  moment,
  number,
  stepDuration,
} from "./format.js";

const OPEN_MESSAGES = 6;
const JSON_LINES = 60;
const INFERRED = {
  start: "its start",
  end: "its end",
  input: "its input",
  status: "its status",
  call: "the call itself",
};

const roomy = (value) => data(value, JSON_LINES);

export function stepDetails(/** @type {Wire.Step} */ step) {
  const { content } = step;
  const isSpoken = step.kind === "model" || step.kind === "agent";
  const inferred = step.inferred?.map((what) => INFERRED[what] ?? what).join(", ");
  const ofThem = (count, what) => count > 0 && h("small", ` ${number(count)} ${what}`);
  return [
    errorOf(content, { open: true }),
    facts({
      Model: step.model,
      Provider: step.provider,
      Agent: step.agent,
      Duration: stepDuration(step),
      "First token": duration(step.first_token_ms),
      "Tokens in": step.tokens_in != null && [
        number(step.tokens_in),
        ofThem(step.cached_tokens, "cached"),
        ofThem(step.cache_write_tokens, "written to the cache"),
      ],
      "Tokens out": step.tokens_out != null && [
        number(step.tokens_out),
        ofThem(step.reasoning_tokens, "reasoning"),
      ],
      Cost: labelledCost(step),
      "Finish reason": content.finish_reason,
      "Error type": step.error_type,
      "HTTP status": content.error_status,
      Started: moment(step.started_at),
      "Response id": content.response_id && h("code", content.response_id),
    }),
    step.unpriced_reason && h("p.caution", step.unpriced_reason),
    content.estimate && folded(h("b", "How the cost is estimated"), () => arithmetic(content.estimate)),
    content.cut &&
      h("p.caution", "Some of its content is left out, since it is too large. The export has it all."),
    approvalOf(step),
    step.replaced && h("p.muted", "The conversation no longer holds this step."),
    content.system_prompt && part("System prompt", h("div.said", prose(asValue(content.system_prompt)))),
    messagesOf(content),
    content.input && part("Input", roomy(content.input)),
    content.reasoning && part("Reasoning", h("div.said", prose(asValue(content.reasoning)))),
    (content.output?.text || content.tool_calls) &&
      part(
        isSpoken ? "Answer" : "Output",
        content.output?.text && (isSpoken ? h("div.said", prose(content.output)) : roomy(content.output)),
        toolRequests(content.tool_calls),
      ),
    content.refusal && part("Refusal", h("div.said", prose(asValue(content.refusal)))),
    content.choices && part("All choices", listed(content.choices, choice)),
    content.documents && part("Documents", documents(content.documents)),
    references(content),
    content.parameters && part("Parameters", roomy(content.parameters)),
    content.tools?.length > 0 && part("Offered tools", listed(content.tools, offeredTool)),
    content.output_schema && part("Output schema", data(content.output_schema)),
    content.raw_response &&
      folded(h("b", "Raw response"), () => roomy(content.raw_response), { text: content.raw_response.text }),
    content.details && part("Details", roomy(content.details)),
    inferred && h("p.muted.footnote", `Worked out by Replay, not recorded: ${inferred}.`),
  ];
}

function arithmetic(/** @type {Wire.StepEstimate} */ { source, lines }) {
  const line = (/** @type {Wire.StepEstimateLine} */ { what, count, price_usd, per, usd }) =>
    h("li", `${number(count)} ${what} × $${price_usd} / ${number(per)} = ${dollars(usd)}`);
  return [h("ul.arithmetic", lines.map(line)), h("small", capitalized(source))];
}

function choice(
  /** @type {Wire.StepChoice} */ { output, reasoning, refusal, tool_calls, finish_reason },
  index,
) {
  return h(
    "div.said.section",
    h("span.label", `Choice ${index + 1}`, finish_reason && ` · ${finish_reason}`),
    section("Reasoning", asValue(reasoning), prose),
    output?.text && prose(output),
    section("Refusal", asValue(refusal), prose),
    toolRequests(tool_calls),
  );
}

function offeredTool(/** @type {Wire.StepOfferedTool} */ { name, description = "", parameters }) {
  const inside = () => [h("p.text", description), parameters && data(parameters)];
  return folded([h("b", name), h("span", description)], inside, {
    text: description + (parameters?.text ?? ""),
  });
}

/** The system prompt has a place of its own. Of a long conversation, the earlier part is folded. */
function messagesOf(/** @type {Wire.StepContent} */ { messages = [], system_prompt }) {
  const isPrompt = (/** @type {Wire.StepMessage} */ message) =>
    message.role === "system" && system_prompt?.includes(message.parts[0]?.text);
  const shown = messages.filter((message) => !isPrompt(message));
  if (!shown.length) return null;
  const earlier = shown.slice(0, -OPEN_MESSAGES);
  const open = (/** @type {Wire.StepMessage} */ message) =>
    h("div.said", section(capitalized(message.role), message, messageBody));
  const closed = (/** @type {Wire.StepMessage} */ message) => {
    const summary = [
      h("b", capitalized(message.role)),
      h("span", firstLine(message.parts[0]?.text.slice(0, 200) ?? "")),
    ];
    return folded(summary, () => messageBody(message), { text: JSON.stringify(message.parts) });
  };
  return part(
    shown.length === 1 ? "Message" : "Messages",
    earlier.length > 0 &&
      folded(counted(earlier.length, "earlier message"), () => earlier.map(closed), {
        text: JSON.stringify(earlier),
      }),
    shown.slice(-OPEN_MESSAGES).map(open),
  );
}
