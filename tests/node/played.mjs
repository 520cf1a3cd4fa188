// Takes turns with the stock AG-UI client, and prints what it ends up with. Usage: played.mjs URL TURNS
import { HttpAgent } from "@ag-ui/client";

const [url, turns] = process.argv.slice(2);
const agent = new HttpAgent({ url });
const errors = [];
for (let turn = 0; turn < Number(turns); turn++) {
  agent.addMessage({ id: `typed-${turn}`, role: "user", content: "Anything." });
  await agent.runAgent({}, { onRunErrorEvent: ({ event }) => void errors.push(event.message) });
}
console.log(JSON.stringify({ messages: agent.messages, state: agent.state, errors }));
