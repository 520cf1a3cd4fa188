"""A row as a step of the API, with the arithmetic of its estimate."""

from collections.abc import Iterator
from typing import Any

from replay_contracts import wire
from replay_impl.apis.steps.content import content_of
from replay_impl.apis.steps.tree import Node
from replay_impl.base import clock
from replay_impl.base.typed_json import maybe, without_none
from replay_impl.neutral import facts
from replay_impl.neutral.prices import Prices
from replay_impl.neutral.rows import Row
from replay_impl.neutral.spend import usage_of_call
from replay_impl.neutral.texts import texts_of

PREVIEW_CHARACTERS = 160
ERROR_CHARACTERS = 1000
# Many steps may repeat one name, such as their agent's.
_NAME_CHARACTERS = 1000


def _usage_of(row: Row) -> tuple[facts.Usage, int] | None:
    """What the row was charged for, and when."""
    call, answer = row.opening, row.closing
    if row.ended and isinstance(call, facts.CallBegan) and isinstance(answer, facts.CallEnded):
        return usage_of_call(call, answer), row.ended.place.time
    if row.charged and isinstance(row.charged.fact, facts.Usage):
        return row.charged.fact, row.charged.place.time
    return None


def _unpriced_reason(row: Row, prices: Prices) -> str | None:
    charged = _usage_of(row) if row.spend.unpriced_calls else None
    explained = prices.explain(*charged) if charged else None
    return explained if isinstance(explained, str) else None


def _estimate_of(row: Row, prices: Prices) -> wire.StepEstimate | None:
    charged = _usage_of(row) if row.spend.estimate is not None else None
    explained = prices.explain(*charged) if charged else None
    if explained is None or isinstance(explained, str):
        return None
    lines: list[wire.StepEstimateLine] = [
        {
            "what": line.unit.replace("_", " "),
            "count": line.amount,
            "price_usd": line.price,
            "per": line.per,
            "usd": line.usd,
        }
        for line in reversed(explained.lines)
    ]
    return {
        "source": explained.source,
        "lines": sorted(lines, key=lambda line: line["what"].startswith("output")),
    }


def _shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def _name(text: str | None) -> str | None:
    return text and _shortened(text, _NAME_CHARACTERS)


def _message_texts(content: Any) -> Iterator[str]:
    for part in content if isinstance(content, list) else [content]:
        text = part.get("text") if isinstance(part, dict) else part
        if isinstance(text, str):
            yield text


def _gist(row: Row) -> Any:
    fact, closing = row.began.fact, row.closing
    if isinstance(fact, facts.Note):
        if row.kind == "message":
            return " ".join(_message_texts(fact.data.get("content")))
        if fact.name in ("image", "attachments"):
            return None
        if isinstance(fact.data, dict):
            return fact.data.get("message") or fact.data.get("text") or fact.data
        return fact.data
    if row.kind == "tool" and row.opening and row.opening.input is not None:
        return row.opening.input
    if closing and closing.documents and not closing.output:
        return closing.documents[0].text
    if isinstance(closing, facts.CallEnded) and not closing.output:
        return closing.refusal or ", ".join(request.name or "tool" for request in closing.tool_requests)
    return closing.output if closing else None


def _preview(row: Row) -> str | None:
    gist = _gist(row)
    if gist is None:
        return None
    text = facts.as_written(gist)
    return _shortened(" ".join(text[: 4 * PREVIEW_CHARACTERS].split()), PREVIEW_CHARACTERS) or None


def _approval(fact: facts.Approval) -> wire.StepApproval:
    approval: wire.StepApproval = {
        "status": fact.status,
        "decided_by": maybe(fact.approved_by),
        "reason": maybe(fact.reason),
    }
    return without_none(approval)


def step_of(node: Node, *, with_content: bool, prices: Prices | None = None) -> wire.Step:
    """With `prices`, it explains its estimate, or why it has none."""
    row, closing = node.row, node.row.closing
    usage, _ = _usage_of(row) or (facts.NO_USAGE, 0)
    provider, model = row.provider_and_model
    started, inferred, error = row.true_start, row.inferred, row.error
    if started != row.began.place.time and "start" not in inferred:
        inferred.append("start")
    step: wire.Step = {
        "index": row.number,
        "parent": row.parent,
        "depth": node.depth,
        "has_children": node.has_children,
        "kind": row.kind,
        "name": _shortened(row.name, _NAME_CHARACTERS),
        "status": node.state,
        "started_at": clock.format_time(started),
        "ended_at": maybe(clock.format_time(row.ended.place.time) if row.ended else None),
        "duration_ms": maybe(row.duration_ms),
        "sequence": row.began.place.sequence,
        "end_sequence": maybe(row.ended.place.sequence if row.ended else None),
        "run": maybe(node.run),
        "agent": maybe(_name(row.agent)),
        "provider": maybe(_name(provider)),
        "model": maybe(_name(model)),
        "tokens_in": maybe(row.spend.tokens_in),
        "tokens_out": maybe(row.spend.tokens_out),
        "cached_tokens": maybe(row.spend.cached_tokens),
        "cache_write_tokens": maybe(usage.cache_write_tokens),
        "reasoning_tokens": maybe(usage.reasoning_tokens),
        "first_token_ms": maybe(closing.first_token_ms if isinstance(closing, facts.CallEnded) else None),
        "unpriced_reason": maybe(_unpriced_reason(row, prices) if prices else None),
        "cost_usd": maybe(row.spend.cost_usd),
        "estimated_cost_usd": maybe(row.spend.estimated_cost_usd),
        "preview": maybe(_preview(row)),
        "error": maybe(_shortened(error, ERROR_CHARACTERS) if error else None),
        "error_type": maybe(_name(row.error_type)),
        "replaced": maybe(row.replaced or None),
        "inferred": maybe(inferred or None),
        "approval": maybe(_approval(row.approval) if row.approval else None),
        "content": maybe(content_of(row) if with_content else None),
    }
    step = without_none(step)
    step["parent"] = row.parent
    estimate = _estimate_of(row, prices) if prices and with_content else None
    if estimate:
        step["content"]["estimate"] = estimate
    return step


def holds_text(row: Row, folded: str) -> bool:
    """Whether the row has this case-folded text in anything that it shows."""
    own = [row.began, row.ended] if row.ended else [row.began]
    if row.progress:
        own.append(row.began._replace(fact=row.progress))
    texts = (row.name, *(each.text for each in texts_of(own)))
    return any(folded in text.casefold() for text in texts)
