"""A week of an invented shop's support agent, as OpenInference traces. The same seed gives the same week.

Each `Run` also says what is true of it, so that tests can hold Replay's answers to it. Release 2.4.0 comes
on the fifth day. It puts more documents into the prompt of `write_answer`, which doubles the cost of a run,
and it brings a new failure in `track_parcel`.
"""

import base64
import json
import struct
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import accumulate
from random import Random
from typing import Any

from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest

DAY_MS = 86_400_000
END_MS = 1_793_577_600_000  # 2026-11-02T00:00:00Z
OLD_RELEASE, NEW_RELEASE = "2.3.1", "2.4.0"
DOCUMENTS_IN_PROMPT = {OLD_RELEASE: 2, NEW_RELEASE: 13}
SMALL_MODEL = "gpt-4o-mini"
ANSWERING_MODEL = {"free": "gpt-4o", "plus": "gpt-4o", "business": "claude-sonnet-4-5"}

# The step that fails, the type of its error, the message, and the share of that step's calls.
FAILURES = {
    "lookup_order": ("ReadTimeout", "orders.internal did not answer for order {order} in {n} ms", 0.02),
    "issue_refund": ("RefundRefused", "Refund of {n} cents exceeds the payment for order '{order}'", 0.05),
    "plan": ("RateLimitError", "Rate limit reached: {n} tokens requested (request req_{order})", 0.003),
    "track_parcel": ("KeyError", "'tracking_url' is missing from shipment {order}", 0.2),
}
TOOLS = {
    "lookup_order": "Get an order with its items and its payment.",
    "track_parcel": "Get the carrier's latest scans of an order's parcel.",
    "issue_refund": "Pay back part or all of an order.",
    "check_stock": "Count what is left of an order's items in each warehouse.",
}
QUESTIONS = {
    "delivery": (
        "Where is my {thing}? Order {order} was due last {day}.",
        "The parcel with my {thing} shows as delivered, but nothing came. It is order {order}.",
        "Can order {order} still reach me by {day}?",
    ),
    "refund": (
        "The {thing} arrived {state}. Please refund order {order}.",
        "I sent the {thing} back on {day}. When do I get the money for order {order}?",
        "I was charged twice for order {order}.",
    ),
    "exchange": (
        "Can I swap the {thing} in order {order} for a larger one?",
        "My {thing} is {state} after one trip. Do you have another?",
    ),
}
TOOLS_FOR = {
    "delivery": ("lookup_order", "track_parcel", "check_stock"),
    "refund": ("lookup_order", "check_stock", "issue_refund"),
    "exchange": ("lookup_order", "check_stock", "track_parcel"),
}
WORDS = {
    "thing": "tent, stove, lantern, rucksack, sleeping bag, rain jacket, compass, paddle, hammock, kettle, "
    "head torch, water filter, climbing rope, helmet, dry bag, folding chair, flask, tarp, fleece, saddle",
    "state": "torn, scratched, damp, bent, leaking, faded, cracked, incomplete, dented, mouldy",
    "day": "Monday, Tuesday, Wednesday, Thursday, Friday, Saturday",
    "who": "the courier, our warehouse, your bank, the manufacturer, a customs officer, the repair shop, "
    "billing, the depot, a neighbour, the insurer, our night shift, the buyer, each supplier, an inspector",
    "does": "confirms, replaces, weighs, collects, reserves, cancels, photographs, forwards, credits, holds, "
    "inspects, reprints, splits, waives, declines, extends, reviews, labels, returns, quotes, audits, seals",
    "what": "the invoice, a voucher, the deposit, any surcharge, the warranty, a spare zip, the receipt, "
    "your address, the serial number, a prepaid label, the pallet, import duty, gift wrap, the balance, "
    "loyalty points, a written estimate, the packing slip, missing screws, the signature, bulky freight",
    "when": "before noon, after inspection, unless you object, once payment clears, during holidays, "
    "without notice, on request, if stock allows, in wet weather, at no charge, except abroad, by email",
}
SENTENCES = (
    "{who} at {name} {does} {what} {when}, under rule {code}.",
    "If a {name} {thing} is {state}, {name} in {name} {does} {what} within {n} hours ({code}).",
    "For the {name} range ({code}, {code}), {who} {does} {what} {when}.",
    "Since {day}, {name} {name} {does} {what} of {name} for {n} cents.",
    "A {state} {name} {thing} from {name} goes to bay {code}, where {who} {does} {what}.",
    "Ask {name} {name} at desk {n} about {name}, {name} and case {code}.",
)


@dataclass
class Step:
    """One span. Times are in milliseconds, and `tokens_in` includes `cached`."""

    name: str
    kind: str
    id: bytes
    start: int
    duration: int
    attributes: dict[str, Any]
    model: str | None = None
    tokens_in: int = 0
    tokens_out: int = 0
    cached: int = 0
    error: tuple[str, str] | None = None


@dataclass
class Run:
    """One trace, which is one turn of a conversation. Its root is the last of its steps."""

    id: str
    conversation: str
    user: str
    plan: str
    environment: str
    release: str
    tags: list[str]
    question: str
    start: int
    answer: str | None = None
    cause: Step | None = None
    steps: list[Step] = field(default_factory=list)

    @property
    def end(self) -> int:
        return self.steps[-1].start + self.steps[-1].duration if self.steps else self.start


class _Writer:
    """Invented names and codes keep its text about as hard to compress as English."""

    def __init__(self, random: Random) -> None:
        self._random = random
        self._words = {kind: words.split(", ") for kind, words in WORDS.items()}
        self._names = [self._invent_name() for _ in range(5_000)]
        self._commonness = list(accumulate(1 / (rank + 20) for rank in range(len(self._names))))

    def _invent_name(self) -> str:
        pick = self._random.choice
        syllables = [pick("bdfghklmnprstvwz") + pick("aeiou") + pick("lnrs  ").strip() for _ in range(3)]
        return "".join(syllables).title()

    def __getitem__(self, kind: str) -> str:
        if kind == "name":
            return self._random.choices(self._names, cum_weights=self._commonness)[0]
        if kind == "n":
            return str(self._random.randrange(2, 990))
        if kind == "code":
            return f"{self._random.getrandbits(20):05X}"
        return self._random.choice(self._words[kind])

    def prose(self, sentences: int) -> str:
        written = [self._random.choice(SENTENCES).format_map(self) for _ in range(sentences)]
        return " ".join(sentence[0].upper() + sentence[1:] for sentence in written)


class _Agent:
    def __init__(self, random: Random, rounds: int | None) -> None:
        self._random = random
        self._rounds = rounds
        self._write = _Writer(random)
        self._articles = [self._write.prose(random.randint(5, 9)) for _ in range(600)]
        self._rules = "You answer the customers of an outdoor shop. " + self._write.prose(7)

    def converse(self, user: int, start: int, released_at: int) -> Iterator[Run]:
        random = self._random
        conversation = f"chat-{random.getrandbits(32):08x}"
        environment = "staging" if user % 10 == 9 else "production"
        order = random.randrange(100_000, 999_999)
        history: list[dict[str, Any]] = []
        for _ in range(random.choice((1, 1, 2, 2, 3, 5))):
            intent = random.choice(list(QUESTIONS))
            words = {kind: self._write[kind] for kind in ("thing", "state", "day")}
            run = Run(
                id=random.randbytes(16).hex(),
                conversation=conversation,
                user=f"user-{user:04}",
                plan=("free", "free", "plus", "business")[user % 4],
                environment=environment,
                release=NEW_RELEASE if start >= released_at else OLD_RELEASE,
                tags=[intent, random.choice(("web", "web", "mobile"))],
                question=random.choice(QUESTIONS[intent]).format(order=order, **words),
                start=start,
            )
            history.append({"role": "user", "content": run.question})
            self._work(run, history, order)
            self._add_root(run)
            yield run
            if run.answer:
                history.append({"role": "assistant", "content": run.answer})
            start = run.end + random.randint(15_000, 120_000)

    def _work(self, run: Run, history: list[dict[str, Any]], order: int) -> None:
        """Stops at the first step that fails."""
        intent = run.tags[0]
        sorting = {"role": "system", "content": "Name the topic: delivery, refund or exchange."}
        self._ask(run, "classify_intent", [sorting, history[-1]], {"content": intent})
        documents = self._retrieve(run)
        messages = [{"role": "system", "content": self._rules}, *history]
        for round_ in range(self._rounds or self._random.choice((2, 3, 3, 4, 4))):
            tool = TOOLS_FOR[intent][round_ % 3]
            call = {"id": f"call_{self._random.getrandbits(48):012x}", "name": tool}
            call["arguments"] = json.dumps({"order": order})
            self._ask(run, "plan", messages, {"call": call})
            if self._fails(run, order):
                return
            result = self._use_tool(run, call)
            if self._fails(run, order):
                return
            messages.append({"role": "assistant", "call": call})
            messages.append({"role": "tool", "tool_call_id": call["id"], "content": result})
        messages[0] = {"role": "system", "content": "\n\n".join([self._rules, *documents])}
        if self._random.random() < 0.03:
            messages.append({"role": "user", "image": _photo(self._random)})
        run.answer = f"I looked into order {order}. {self._write.prose(self._random.randint(1, 3))}"
        self._ask(run, "write_answer", messages, {"content": run.answer})
        self._add(run, "check_tone", "GUARDRAIL", 30, {"input.value": run.answer, "output.value": "pass"})

    def _add(self, run: Run, name: str, kind: str, usual_ms: int, attributes: dict[str, Any]) -> Step:
        duration = round(usual_ms * self._random.lognormvariate(0, 0.35))
        step = Step(name, kind, self._random.randbytes(8), run.end + 2, duration, attributes)
        run.steps.append(step)
        return step

    def _ask(self, run: Run, name: str, messages: list[dict[str, Any]], answer: dict[str, Any]) -> None:
        model = ANSWERING_MODEL[run.plan] if name == "write_answer" else SMALL_MODEL
        attributes: dict[str, Any] = {
            "llm.model_name": model,
            "llm.provider": "anthropic" if model.startswith("claude") else "openai",
            "llm.invocation_parameters": json.dumps({"model": model, "temperature": 0.2}),
        }
        for place, message in enumerate(messages):
            attributes |= _flat_message(f"llm.input_messages.{place}.message", message)
        if name == "plan":
            for place, tool in enumerate(TOOLS):
                attributes[f"llm.tools.{place}.tool.json_schema"] = _tool_schema(tool)
        attributes |= _flat_message("llm.output_messages.0.message", {"role": "assistant"} | answer)
        step = self._add(run, name, "LLM", 2_400 if name == "write_answer" else 600, attributes)
        step.model = model
        step.tokens_in = sum(len(message.get("content", "")) // 4 + 12 for message in messages)
        step.tokens_out = len(answer.get("content", "")) // 4 + 12
        if name == "plan":
            step.cached = step.tokens_in // 256 * 128
        attributes["llm.token_count.prompt"] = step.tokens_in
        attributes["llm.token_count.completion"] = step.tokens_out
        attributes["llm.token_count.prompt_details.cache_read"] = step.cached

    def _retrieve(self, run: Run) -> list[str]:
        attributes: dict[str, Any] = {"input.value": run.question}
        numbers = self._random.sample(range(len(self._articles)), DOCUMENTS_IN_PROMPT[run.release])
        for place, number in enumerate(numbers):
            prefix = f"retrieval.documents.{place}.document"
            attributes[f"{prefix}.id"] = f"article-{number}"
            attributes[f"{prefix}.score"] = round(0.9 - place * 0.05 - self._random.random() / 25, 4)
            attributes[f"{prefix}.content"] = self._articles[number]
        self._add(run, "search_help", "RETRIEVER", 180, attributes)
        return [self._articles[number] for number in numbers]

    def _use_tool(self, run: Run, call: dict[str, str]) -> str:
        result = json.dumps({"reference": self._write["code"], "note": self._write.prose(3)})
        attributes = {"tool.name": call["name"], "input.value": call["arguments"], "output.value": result}
        is_slow = call["name"] == "lookup_order" and self._random.random() < 0.05
        self._add(run, call["name"], "TOOL", 8_000 if is_slow else 250, attributes)
        return result

    def _fails(self, run: Run, order: int) -> bool:
        """Decides whether the latest step failed. If so, it takes back what that step answered."""
        step = run.steps[-1]
        if step.name not in FAILURES or (step.name == "track_parcel" and run.release == OLD_RELEASE):
            return False
        error_type, message, share = FAILURES[step.name]
        if self._rounds or self._random.random() >= share:
            return False
        step.error = (error_type, message.format(order=order, n=self._random.randint(3_000, 30_000)))
        answered = ("output.", "llm.output_messages.", "llm.token_count.")
        step.attributes = {
            key: value for key, value in step.attributes.items() if not key.startswith(answered)
        }
        step.tokens_in = step.tokens_out = step.cached = 0
        run.cause = step
        return True

    def _add_root(self, run: Run) -> None:
        attributes = {
            "input.value": run.question,
            "session.id": run.conversation,
            "user.id": run.user,
            "metadata": json.dumps({"plan": run.plan}),
            "tag.tags": run.tags,
        }
        if run.answer:
            attributes["output.value"] = run.answer
        duration = run.end + 2 - run.start
        root = Step("support_agent", "AGENT", self._random.randbytes(8), run.start, duration, attributes)
        root.error = run.cause.error if run.cause else None
        run.steps.append(root)


def _flat_message(prefix: str, message: dict[str, Any]) -> dict[str, str]:
    flat = {f"{prefix}.{key}": message[key] for key in ("role", "content", "tool_call_id") if key in message}
    if call := message.get("call"):
        flat[f"{prefix}.tool_calls.0.tool_call.id"] = call["id"]
        flat[f"{prefix}.tool_calls.0.tool_call.function.name"] = call["name"]
        flat[f"{prefix}.tool_calls.0.tool_call.function.arguments"] = call["arguments"]
    if image := message.get("image"):
        flat[f"{prefix}.contents.0.message_content.type"] = "image"
        flat[f"{prefix}.contents.0.message_content.image.image.url"] = image
    return flat


def _tool_schema(name: str) -> str:
    parameters = {"type": "object", "properties": {"order": {"type": "integer"}}, "required": ["order"]}
    function = {"name": name, "description": TOOLS[name], "parameters": parameters}
    return json.dumps({"type": "function", "function": function})


def _photo(random: Random) -> str:
    """A PNG of noise, which compresses no better than a photograph."""
    side = 80
    pixels = b"".join(b"\0" + random.randbytes(side * 3) for _ in range(side))
    header = struct.pack(">IIBBBBB", side, side, 8, 2, 0, 0, 0)
    png = b"\x89PNG\r\n\x1a\n"
    for chunk in (b"IHDR" + header, b"IDAT" + zlib.compress(pixels, 0), b"IEND"):
        png += struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
    return "data:image/png;base64," + base64.b64encode(png).decode()


def week(count: int = 3_000, *, seed: int = 1, end: int = END_MS, rounds: int | None = None) -> list[Run]:
    """Runs of the seven days before `end`, oldest first. With `rounds`, each calls that many tools."""
    random = Random(seed)
    agent = _Agent(random, rounds)
    runs: list[Run] = []
    while len(runs) < count:
        start = end - random.randrange(DAY_MS // 24, 7 * DAY_MS)
        user = random.randrange(max(count // 8, 10))
        runs += agent.converse(user, start, released_at=end - 3 * DAY_MS)
    return sorted(runs[:count], key=lambda run: run.start)


def requests(runs: Iterable[Run], spans_each: int = 512) -> Iterator[bytes]:
    """Bodies for `POST /v1/traces`. As from an exporter, spans come in batches, in the order of their end."""
    spans = [(run, step) for run in runs for step in run.steps]
    spans.sort(key=lambda pair: pair[1].start + pair[1].duration)
    for first in range(0, len(spans), spans_each):
        by_resource = defaultdict(list)
        for run, step in spans[first : first + spans_each]:
            by_resource[run.release, run.environment].append((run, step))
        request = ExportTraceServiceRequest()
        for (release, environment), own in by_resource.items():
            resource_spans = request.resource_spans.add()
            resource = {"service.name": "support", "service.version": release}
            _set(resource_spans.resource.attributes, resource | {"deployment.environment.name": environment})
            scope_spans = resource_spans.scope_spans.add(scope={"name": "support_week"})
            for run, step in own:
                _fill_span(scope_spans.spans.add(), run, step)
        yield request.SerializeToString()


def _fill_span(span: Any, run: Run, step: Step) -> None:
    span.trace_id = bytes.fromhex(run.id)
    span.span_id = step.id
    if step is not run.steps[-1]:
        span.parent_span_id = run.steps[-1].id
    span.name = step.name
    span.kind = 1
    span.start_time_unix_nano = step.start * 1_000_000
    span.end_time_unix_nano = (step.start + step.duration) * 1_000_000
    _set(span.attributes, {"openinference.span.kind": step.kind} | step.attributes)
    span.status.code = 2 if step.error else 1
    if step.error:
        error_type, message = step.error
        span.status.message = f"{error_type}: {message}"
        event = span.events.add(name="exception", time_unix_nano=span.end_time_unix_nano)
        _set(event.attributes, {"exception.type": error_type, "exception.message": message})


def _set(target: Any, attributes: dict[str, Any]) -> None:
    for key, value in attributes.items():
        slot = target.add(key=key).value
        if isinstance(value, str):
            slot.string_value = value
        elif isinstance(value, int):
            slot.int_value = value
        elif isinstance(value, float):
            slot.double_value = value
        else:
            for item in value:
                slot.array_value.values.add(string_value=item)
