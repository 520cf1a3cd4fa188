"""A step's estimate with its arithmetic, or the reason why it has none."""

from replay_contracts import wire
from replay_impl.neutral import facts
from replay_impl.neutral.prices import Prices
from replay_impl.neutral.rows import Row
from replay_impl.neutral.spend import usage_of_call


def usage_of(row: Row) -> tuple[facts.Usage, int] | None:
    """What the row was charged for, and when."""
    call, answer = row.opening, row.closing
    if row.ended and isinstance(call, facts.CallBegan) and isinstance(answer, facts.CallEnded):
        return usage_of_call(call, answer), row.ended.place.time
    if row.charged and isinstance(row.charged.fact, facts.Usage):
        return row.charged.fact, row.charged.place.time
    return None


def unpriced_reason(row: Row, prices: Prices) -> str | None:
    charged = usage_of(row) if row.spend.unpriced_calls else None
    explained = prices.explain(*charged) if charged else None
    return explained if isinstance(explained, str) else None


def estimate_of(row: Row, prices: Prices) -> wire.StepEstimate | None:
    charged = usage_of(row) if row.spend.estimate is not None else None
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
