// Holds two turns with the stock AG-UI client, and prints its messages. Usage: conversation.mjs URL TOKEN
import { HttpAgent } from "@ag-ui/client";

const [url, token] = process.argv.slice(2);
const agent = new HttpAgent({ url, threadId: "t", headers: { Authorization: `Bearer ${token}` } });
for (const [id, content] of [["first", "When is high water?"], ["second", "Thanks."]]) {
  agent.addMessage({ id, role: "user", content });
  await agent.runAgent();
}
console.log(JSON.stringify(agent.messages));
