// Asks the question through the Vercel AI SDK: senders.mjs SENDER PROVIDER.
import { createAnthropic } from "@ai-sdk/anthropic";
import { createGoogleGenerativeAI } from "@ai-sdk/google";
import { createOpenAI } from "@ai-sdk/openai";
import { OTLPTraceExporter } from "@opentelemetry/exporter-trace-otlp-http";
import { BatchSpanProcessor, NodeTracerProvider } from "@opentelemetry/sdk-trace-node";
import * as ai from "ai";
import { z } from "zod";

const provider = new NodeTracerProvider({ spanProcessors: [new BatchSpanProcessor(new OTLPTraceExporter())] });
provider.register();
if (ai.registerTelemetry) {
  const { OpenTelemetry } = await import("@ai-sdk/otel");
  ai.registerTelemetry(new OpenTelemetry({ usage: true }));
}

const settings = { baseURL: `${process.env.MOCK}/v1`, apiKey: "none" };
const models = {
  openai: createOpenAI(settings)("gpt-5-mini"),
  anthropic: createAnthropic(settings)("claude-haiku-4-5"),
  gemini: createGoogleGenerativeAI(settings)("gemini-2.5-flash"),
};
const tide_table = ai.tool({ inputSchema: z.object({ port: z.string() }), execute: async () => ({ high: "14:05" }) });
const { text } = await ai.generateText({
  model: models[process.argv[3]],
  prompt: "When is high tide at Port Ellen?",
  tools: { tide_table },
  maxOutputTokens: 999,
  stopWhen: ai.stepCountIs(5),
  experimental_telemetry: { isEnabled: true, functionId: "harbour_agent" },
});
console.log(text);
await provider.shutdown();
