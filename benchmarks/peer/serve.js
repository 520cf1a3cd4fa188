// The peer, with its file store in the given folder, on the given loopback port.
import { DurableStreamTestServer } from "@durable-streams/server";

const [dataDir, port] = process.argv.slice(2);
await new DurableStreamTestServer({ host: "127.0.0.1", port: Number(port), dataDir }).start();
