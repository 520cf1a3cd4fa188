"""Two weeks of a made-up shop's agents, for screenshots and for the test of accessibility."""

import base64
import json
import random
import struct
import time
import zlib
from dataclasses import dataclass, field

from examples import support_week
from tests.support import threads, traces

PROMPT = (
    "You are the support agent of Northwind Outdoor. Look up the order before you promise anything.\n\n"
    "- Refund only items that were returned or arrived damaged.\n"
    "- Give every amount to the tools in {unit}.\n"
    "- Answer in the customer's language, in at most five sentences."
)
QUESTION = (
    "My tent from order 4417 arrived with a torn rain fly, and the stove is missing. Can I get a refund?"
)
ANSWER = """I'm sorry about the tent. I have **refunded both items** to your card:

| Item | Reason | Amount |
| --- | --- | ---: |
| Fjell 2 tent | Damaged in transit | €289.00 |
| Pocket stove | Not delivered | €42.50 |

The money arrives in 3 to 5 days. Quote `RF-20931` if you [contact us](https://example.com/help)."""
ORDER = {
    "id": 4417,
    "payment_id": 9007199254740993123,
    "paid": True,
    "items": [{"sku": "TENT-F2", "price": 289.0}, {"sku": "STOVE-P", "price": 42.5}],
    "carrier_response": json.dumps({"status": "delivered", "parcels": 1, "expected": 2, "signed_by": None}),
}
ERROR = "Refund of 33150.00 EUR exceeds the 331.50 EUR captured for order 4417"
TRACEBACK = f"""Traceback (most recent call last):
  File "/app/agent/tools.py", line 88, in issue_refund
    receipt = await payments.refund(order.payment_id, amount)
  File "/app/billing/payments.py", line 214, in refund
    raise RefundRejected(response.reason)
billing.payments.RefundRejected: {ERROR}"""
JOBS = [
    (
        "invoice_extractor",
        "gpt-4o-mini",
        "read_pdf",
        "Extract the totals from invoice {n}.",
        "PDF is encrypted",
    ),
    (
        "catalogue_writer",
        "claude-sonnet-4-5",
        "search_products",
        "Describe product {n}.",
        "429 Too Many Requests",
    ),
    (
        "ticket_triage",
        "gpt-4o-mini",
        "assign_ticket",
        "Triage ticket {n}: a late refund.",
        "Helpdesk timed out",
    ),
]


def said(role, text):
    return {"role": role, "parts": [{"type": "text", "content": text}]}


@dataclass
class Trace:
    """Its times are seconds from its start."""

    id: str
    started: float
    spans: list = field(default_factory=list)

    def add(self, name, parent, at, lasts, attributes=None, error=None):
        number = len(self.spans) + 1
        fields = {"name": name}
        if error:
            stack = {"exception.message": error, "exception.stacktrace": TRACEBACK if error == ERROR else ""}
            fields["status"] = {"code": 2, "message": error}
            fields["events"] = [{"name": "exception", "attributes": traces.key_values(stack)}]
        at += self.started - traces.START / 1e9
        self.spans.append(
            traces.span(number, parent, attributes, trace=self.id, at=at, lasts=lasts, **fields)
        )
        return number

    def agent(self, name, parent, at, lasts, error=None, **more):
        attributes = {"gen_ai.operation.name": "invoke_agent", "gen_ai.agent.name": name}
        return self.add(name, parent, at, lasts, attributes | more, error)

    def model(self, model, parent, at, lasts, tokens, asked, answer):
        if not isinstance(answer, str):
            parts = [
                {"type": "tool_call", "id": name, "name": name, "arguments": given} for name, given in answer
            ]
        else:
            parts = said("assistant", answer)["parts"]
        attributes = traces.chat(*tokens) | {
            "gen_ai.request.model": model,
            "gen_ai.provider.name": "anthropic" if model.startswith("claude") else "openai",
            "gen_ai.input.messages": json.dumps(asked),
            "gen_ai.output.messages": json.dumps([{"role": "assistant", "parts": parts}]),
        }
        return self.add(f"chat {model}", parent, at, lasts, attributes)

    def tool(self, name, parent, at, lasts, arguments, result=None, error=None):
        attributes = {
            "gen_ai.operation.name": "execute_tool",
            "gen_ai.tool.name": name,
            "gen_ai.tool.call.arguments": json.dumps(arguments),
        }
        if not error:
            attributes["gen_ai.tool.call.result"] = json.dumps(result)
        return self.add(name, parent, at, lasts, attributes, error)


def refund(trace, *, fails):
    error = ERROR if fails else None
    asked = [said("system", PROMPT.format(unit="cents" if fails else "euros")), said("user", QUESTION)]
    order = {"order": 4417}
    root = trace.agent("support_agent", None, 0, 9.6 if fails else 12.4, error, **{"user.id": "customer-812"})
    memory = trace.add("load_customer", root, 0.02, 0.31)
    trace.add("SELECT customers", memory, 0.04, 0.09)
    trace.add("SELECT tickets", memory, 0.14, 0.17)
    trace.model(
        "gpt-4o", root, 0.36, 1.42, (1840, 62), asked, [("get_order", order), ("track_parcel", order)]
    )
    lookup = trace.tool("get_order", root, 1.8, 0.46, order, ORDER)
    trace.add("GET /orders/4417", lookup, 1.83, 0.39)
    tracking = trace.tool("track_parcel", root, 1.8, 1.12, order, {"parcels": 1, "damage_reported": True})
    trace.add("POST /oauth/token", tracking, 1.82, 0.24)
    trace.add("GET /shipments", tracking, 2.08, 0.8)
    asked = [*asked, said("assistant", "I will look up the order and its parcel.")]
    policy = {"question": "Refund for damaged and missing items?"}
    trace.model("gpt-4o", root, 2.95, 1.05, (2410, 38), asked, [("check_policy", policy)])
    verdict = "Both qualify: section 4.2 covers damage in transit, and 4.5 covers missing items."
    check = trace.tool("check_policy", root, 4.02, 3.1, policy, verdict)
    expert = trace.agent("policy_agent", check, 4.05, 3.04)
    question = [said("user", policy["question"])]
    query = {"query": "damaged or missing items", "top_k": 4}
    trace.model("gpt-4o-mini", expert, 4.07, 0.71, (520, 24), question, [("search_policies", query)])
    search = trace.tool("search_policies", expert, 4.8, 0.62, query, {"sections": ["4.2", "4.5"]})
    trace.add("embed query", search, 4.82, 0.21)
    trace.add("vector search", search, 5.04, 0.12)
    trace.add("rerank", search, 5.17, 0.23)
    trace.model("gpt-4o-mini", expert, 5.45, 1.6, (3120, 96), question, verdict)
    payment = order | {"amount": 33150 if fails else 331.5, "reason": "damaged_and_missing"}
    trace.model("gpt-4o", root, 7.15, 1.31, (2630, 54), asked, [("issue_refund", payment)])
    paying = trace.tool("issue_refund", root, 8.48, 1.08, payment, {"refund": "RF-20931"}, error)
    trace.add("SELECT payments", paying, 8.5, 0.08)
    trace.add("POST /v1/refunds", paying, 8.6, 0.92)
    if not fails:
        trace.model("gpt-4o", root, 9.6, 2.76, (2790, 148), asked, ANSWER)
    return trace


def job(trace, chance, **more):
    name, model, tool, question, error = chance.choice(JOBS)
    error = error if chance.random() < 0.1 else None
    asked = [said("user", question.format(n=chance.randrange(1000, 9999)))]
    pace = chance.uniform(0.6, 3)
    root = trace.agent(name, None, 0, 3 * pace, error, **more)
    trace.model(model, root, 0, pace, (chance.randrange(900, 9000), 60), asked, [(tool, {})])
    trace.tool(tool, root, pace, pace / 2, {}, {"ok": True}, error)
    if not error:
        trace.model(model, root, 1.5 * pace, 1.4 * pace, (chance.randrange(2000, 12000), 420), asked, "Done.")
    return trace


def png(width=240, height=90):
    """A bar chart, as a data URL."""

    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    def pixel(x, y):
        is_bar = x % 30 > 8 and height - y < 20 + (x // 30 * 37) % 60
        return b"\x5b\x74\xdb" if is_bar else b"\xf4\xf5\xf8"

    rows = b"".join(b"\0" + b"".join(pixel(x, y) for x in range(width)) for y in range(height))
    header = chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0))
    data = b"\x89PNG\r\n\x1a\n" + header + chunk(b"IDAT", zlib.compress(rows)) + chunk(b"IEND", b"")
    return "data:image/png;base64," + base64.b64encode(data).decode()


def conversation(client, now):
    chart = {
        "type": "image",
        "source": {"type": "data", "mimeType": "image/png", "value": png().split(",")[1]},
    }
    code = "```sql\nSELECT week, count(*)\nFROM returns\nGROUP BY week;\n```"
    turns = [
        ("Which products were returned most last week?", "1. **Fjell 2 tent**: 14\n2. **Trail boots**: 9"),
        (
            [{"type": "text", "text": "How was this chart made?"}, chart],
            f"It counts returns by week:\n\n{code}",
        ),
        ("And the week before?", None),
    ]
    for number, (question, answer) in enumerate(turns):
        call = threads.tool_call(
            f"call-{number}", '{"table": "returns", "weeks": 1}', answer and '{"rows": 23}'
        )
        call[0]["toolCallName"] = "run_query"
        events = threads.run(
            *call, *threads.text(f"m{number}", answer or ""), thread="returns", name=f"r{number}"
        )
        events[0]["input"] = threads.ask(question, "returns", f"r{number}")
        if not answer:
            events[4:] = [{"type": "RUN_ERROR", "message": "The warehouse database refused the connection"}]
        events[-1]["usage"] = [
            {"provider": "openai", "model": "gpt-4o", "inputTokens": 2100, "outputTokens": 180}
        ]
        start = (now - 1500 - (2 - number) * 30_000) * 1000
        stamped = [event | {"timestamp": int(start) + 420 * index} for index, event in enumerate(events)]
        threads.record(client, stamped, "returns")


def send_week(client, runs):
    for body in support_week.requests(runs):
        client.post("/v1/traces", body, 200, traces.PROTOBUF)


def fill(client, jobs=260):
    """Gives the ids of the good and the failed refund."""
    chance, now = random.Random(7), time.time()

    def new_trace(seconds_ago):
        return Trace(f"{chance.getrandbits(128):032x}", now - seconds_ago)

    good, bad = refund(new_trace(5200), fails=False), refund(new_trace(600), fails=True)
    chat = {"gen_ai.conversation.id": "spring-catalogue"}
    others = [job(new_trace(2400 + 90 * turn), chance, **chat) for turn in range(3)]
    others += [job(new_trace(3000 + 13 * 86_400 * chance.random() ** 1.2), chance) for _ in range(jobs)]
    traces.send(client, *(span for trace in (good, bad, *others) for span in trace.spans))
    conversation(client, now)
    return good.id, bad.id
