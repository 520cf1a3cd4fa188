"""An example AG-UI agent. It follows a script: there is no model in it.

python examples/scripted_agent.py 8001
"""

import json
import sys
import time
import uuid
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

SECONDS_A_WORD = 0.05


def reply_to(request):
    """Calls one tool on the last message, then answers a word at a time."""
    ids = {"threadId": request["threadId"], "runId": request["runId"]}
    said = str(request["messages"][-1].get("content", "")) if request["messages"] else ""
    call, message = {"toolCallId": uuid.uuid4().hex}, {"messageId": uuid.uuid4().hex}
    words = len(said.split())

    yield {"type": "RUN_STARTED", **ids}
    yield {"type": "TOOL_CALL_START", **call, "toolCallName": "count_words"}
    yield {"type": "TOOL_CALL_ARGS", **call, "delta": json.dumps({"text": said})}
    yield {"type": "TOOL_CALL_END", **call}
    yield {"type": "TOOL_CALL_RESULT", **call, "messageId": uuid.uuid4().hex, "content": str(words)}
    yield {"type": "TEXT_MESSAGE_START", **message, "role": "assistant"}
    first, *rest = f"I am Replay's scripted example agent. I counted the words you sent: {words}.".split()
    for delta in (first, *(f" {word}" for word in rest)):
        time.sleep(SECONDS_A_WORD)
        yield {"type": "TEXT_MESSAGE_CONTENT", **message, "delta": delta}
    yield {"type": "TEXT_MESSAGE_END", **message}
    yield {"type": "RUN_FINISHED", **ids}


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.send_response(200)
        self.send_header("Content-Type", "text/event-stream")
        self.end_headers()
        with suppress(ConnectionError):  # A cancel hangs up.
            for event in reply_to(request):
                self.wfile.write(f"data: {json.dumps(event)}\n\n".encode())

    def log_message(self, *_):
        pass


def make_server(port=0):
    return ThreadingHTTPServer(("127.0.0.1", port), Handler)


if __name__ == "__main__":
    make_server(int(sys.argv[1])).serve_forever()
