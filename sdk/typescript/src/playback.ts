/** `recorded`: under `replay play`, a tool gives its recorded result instead of running. */

/** The tool failed when it was recorded, or the play has no result for this call. */
export class RecordedToolError extends Error {
  override name = "RecordedToolError";
}

interface Outcome {
  outcome?: "result" | "error" | "live";
  result?: unknown;
  message?: string;
  error_type?: string;
  error?: { message: string };
}

/**
 * Wraps a tool's function, whose first parameter is the model's arguments. `name` is what the model calls the
 * tool. Outside a play the tool runs as it is.
 */
export function recorded<Parameters extends unknown[], Result>(
  name: string,
  tool: (...parameters: Parameters) => Result,
): (...parameters: Parameters) => Promise<Awaited<Result>> {
  return async function (this: unknown, ...parameters): Promise<Awaited<Result>> {
    const url = playUrl();
    const answer = url ? await ask(url, name, parameters[0] ?? null) : undefined;
    if (answer === undefined || answer.outcome === "live") return await tool.apply(this, parameters);
    if (answer.outcome === "result") return answer.result as Awaited<Result>;
    const error = new RecordedToolError(answer.message ?? answer.error?.message ?? "REPLAY_PLAY_URL is not a play.");
    // A framework may show the model the error with its name.
    if (answer.outcome === "error") error.name = answer.error_type ?? "Error";
    throw error;
  };
}

function playUrl(): string | undefined {
  const host = globalThis as { process?: { env: Record<string, string | undefined> } };
  return host.process?.env["REPLAY_PLAY_URL"];
}

async function ask(url: string, name: string, given: unknown): Promise<Outcome> {
  try {
    const response = await fetch(`${url}/tools`, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify({ name, arguments: given }),
    });
    return (await response.json()) as Outcome;
  } catch (cause) {
    throw new RecordedToolError(`The play at REPLAY_PLAY_URL does not answer: ${String(cause)}`);
  }
}
