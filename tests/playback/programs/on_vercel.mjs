// The Vercel AI SDK. shop.py says what WAY and CHANGE mean.
import { randomUUID } from "node:crypto";
import { anthropic } from "@ai-sdk/anthropic";
import { openai } from "@ai-sdk/openai";
import { OpenTelemetry } from "@ai-sdk/otel";
import { OTLPTraceExporter } from "@opentelemetry/exporter-trace-otlp-http";
import { BatchSpanProcessor, NodeTracerProvider } from "@opentelemetry/sdk-trace-node";
import { Output, generateText, registerTelemetry, stepCountIs, streamText, tool } from "ai";
import { z } from "zod";

const way = new Set(process.env.WAY.split(" "));
const change = process.env.CHANGE;
const provider = new NodeTracerProvider({ spanProcessors: [new BatchSpanProcessor(new OTLPTraceExporter())] });
provider.register();
registerTelemetry(new OpenTelemetry());

const tickets = [];
const tools = {
  open_ticket: tool({
    description: "Open a support ticket.",
    inputSchema: z.object({ topic: z.string() }),
    execute: async () => tickets[tickets.push(randomUUID()) - 1],
  }),
  find_order: tool({
    description: "Look an order up.",
    inputSchema: z.object({ order: z.string() }),
    execute: async ({ order }) => ({ order, state: change === "result" ? "lost" : "shipped", total: 1.1 }),
  }),
  refund: tool({
    description: change === "description" ? "Pay an amount twice." : "Pay an amount back.",
    inputSchema: z.object({ ticket: z.string(), amount: z.number() }),
    execute: async ({ ticket, amount }) => (tickets.includes(ticket) ? `refunded ${amount}` : process.exit(9)),
  }),
};
const gpt = way.has("think") ? "gpt-5-mini" : "gpt-4o-mini";
const thinking = {
  anthropic: { thinking: { type: "enabled", budgetTokens: 1024 } },
  openai: { reasoningSummary: "auto" },
};

async function serve(customer) {
  const asked = {
    model: way.has("anthropic") ? anthropic("claude-haiku-4-5") : way.has("responses") ? openai(gpt) : openai.chat(gpt),
    instructions: `You work in a shop. It is ${new Date().toISOString()}.`,
    prompt: `I am ${customer}. Please ${change === "prompt" ? "cancel" : "refund"} order A-17.`,
    tools,
    stopWhen: stepCountIs(6),
    providerOptions: way.has("think") ? thinking : undefined,
    output: way.has("structured") ? Output.object({ schema: z.object({ verdict: z.string() }) }) : undefined,
    onError() {},
  };
  try {
    const result = await (way.has("stream") ? streamText : generateText)(asked);
    const steps = (await result.steps).map((step) => [step.reasoningText, step.text]);
    return `${customer}: ${JSON.stringify([steps, await result.output])}`;
  } catch (error) {
    return `${customer}: failed: ${error.message}`;
  }
}

const customers = process.env.REPLAY_PLAY_URL ? ["Bo", "Ada"] : ["Ada", "Bo"];
for (const line of (await Promise.all(customers.map(serve))).sort()) {
  console.log(tickets.reduce((text, ticket) => text.replaceAll(ticket, "<ticket>"), line));
}
await provider.shutdown();
