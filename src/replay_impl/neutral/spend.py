"""Tokens and money, in a form that adds up."""

from collections.abc import Callable
from typing import NamedTuple

from replay_impl.base import money
from replay_impl.base._tuples import unpacks_to
from replay_impl.neutral.facts import NO_USAGE, CallBegan, CallEnded, Usage

Pricing = Callable[[Usage, int], float | None]
"""The dollars that a usage with a model costs at a time, or None for an unknown model."""

MAX_COST_USD = 10**15


def no_prices(usage: Usage, time: int) -> float | None:
    return None


def _sum(first: int | None, second: int | None) -> int | None:
    if first is None:
        return second
    return first + (second or 0)


@unpacks_to(6)
class Spend(NamedTuple):
    """None where nothing was recorded. Money is in the units of `base.money`."""

    tokens_in: int | None = None
    tokens_out: int | None = None
    cached_tokens: int | None = None
    tokens: int = 0
    cost: int | None = None
    estimate: int | None = None
    """For the tokens that have no recorded cost, so the whole is `cost` plus `estimate`."""
    unpriced_calls: int = 0
    """Those with neither, which the whole leaves out."""

    @property
    def cost_usd(self) -> float | None:
        return None if self.cost is None else money.to_dollars(self.cost)

    @property
    def estimated_cost_usd(self) -> float | None:
        return None if self.estimate is None else money.to_dollars(self.estimate)

    def plus(self, other: "Spend") -> "Spend":
        if self is NOTHING:
            return other
        return Spend(
            tokens_in=_sum(self.tokens_in, other.tokens_in),
            tokens_out=_sum(self.tokens_out, other.tokens_out),
            cached_tokens=_sum(self.cached_tokens, other.cached_tokens),
            tokens=self.tokens + other.tokens,
            cost=_sum(self.cost, other.cost),
            estimate=_sum(self.estimate, other.estimate),
            unpriced_calls=self.unpriced_calls + other.unpriced_calls,
        )


NOTHING = Spend()


def _units(dollars: float | None) -> int | None:
    if dollars is None or not 0 <= dollars <= MAX_COST_USD:
        return None
    return money.to_units(dollars)


def spend_of(usage: Usage, time: int, pricing: Pricing) -> Spend:
    """A recorded cost wins, and an unknown model has no estimate."""
    cost, estimate = _units(usage.cost_usd), None
    needs_price = cost is None and not usage.is_covered
    if needs_price and usage.model and (usage.tokens_in or usage.tokens_out):
        estimate = _units(pricing(usage, time))
    tokens = usage.total_tokens
    unpriced = int(needs_price and estimate is None and tokens > 0)
    return Spend(usage.tokens_in, usage.tokens_out, usage.cached_tokens, tokens, cost, estimate, unpriced)


def spend_of_call(began: CallBegan, ended: CallEnded, time: int, pricing: Pricing) -> Spend:
    """A named model that answered has cost something, even where no tokens were recorded."""
    if ended.usage is NO_USAGE and began.kind != "model":
        return NOTHING
    usage = usage_of_call(began, ended)
    spend = spend_of(usage, time, pricing)
    has_answered = began.kind == "model" and usage.model and not ended.failed and not ended.cancelled
    if has_answered and spend == NOTHING and not usage.is_covered:
        return Spend(unpriced_calls=1)
    return spend


def usage_of_call(began: CallBegan, ended: CallEnded) -> Usage:
    """The call's usage with its provider and model. The model that answered wins over the one asked for."""
    provider = ended.usage.provider or ended.provider or began.provider
    model = ended.usage.model or ended.model or began.model
    if (provider, model) == (ended.usage.provider, ended.usage.model):
        return ended.usage
    return ended.usage.of_model(provider, model)
