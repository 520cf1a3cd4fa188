"""A shop's refund agent. It speaks Chat Completions with the standard library, so it needs no package.

    replay play examples/playback/refund.ndjson -- python examples/playback/agent.py

refund.ndjson is a made-up run of it: no real model wrote its answers.
"""

import json
import os
import sys
import uuid
from datetime import UTC, datetime
from urllib.error import HTTPError
from urllib.request import Request, urlopen

QUESTION = "My kettle came broken. Please refund order A-17."


def open_ticket(order):
    """Open a support ticket for an order."""
    return {"ticket": str(uuid.uuid4()), "paid": 24.9}


def refund(ticket, amount):
    """Pay an amount back on a ticket."""
    print(f"Refunding {amount:.2f} on ticket {ticket}.")
    return {"refunded": amount}


TOOLS = {"open_ticket": open_ticket, "refund": refund}
PARAMETERS = {
    "open_ticket": {"order": {"type": "string"}},
    "refund": {"ticket": {"type": "string"}, "amount": {"type": "number"}},
}


def offered(name):
    parameters = {"type": "object", "properties": PARAMETERS[name]}
    return {
        "type": "function",
        "function": {"name": name, "description": TOOLS[name].__doc__, "parameters": parameters},
    }


def ask_model(messages):
    body = {"model": "gpt-4o-mini", "messages": messages, "tools": [offered(name) for name in TOOLS]}
    headers = {"Authorization": f"Bearer {os.environ['OPENAI_API_KEY']}", "Content-Type": "application/json"}
    request = Request(f"{os.environ['OPENAI_BASE_URL']}/chat/completions", json.dumps(body).encode(), headers)
    with urlopen(request) as response:
        return json.load(response)["choices"][0]["message"]


def run(question):
    messages = [
        {
            "role": "system",
            "content": f"You handle a shop's refunds. It is {datetime.now(UTC):%Y-%m-%d %H:%M}.",
        },
        {"role": "user", "content": question},
    ]
    while True:
        message = ask_model(messages)
        if not message.get("tool_calls"):
            return message["content"]
        messages.append(message)
        for call in message["tool_calls"]:
            result = TOOLS[call["function"]["name"]](**json.loads(call["function"]["arguments"]))
            messages.append({"role": "tool", "tool_call_id": call["id"], "content": json.dumps(result)})


if __name__ == "__main__":
    if "OPENAI_BASE_URL" not in os.environ:
        sys.exit("Run this under `replay play`, which sets OPENAI_BASE_URL.")
    try:
        print(run(" ".join(sys.argv[1:]) or QUESTION))
    except HTTPError as error:
        sys.exit(f"The model's provider answered {error.code}.")
