"""A model's prices as a short table, and the arithmetic of an estimate.

genai-prices has the prices, and says which count is a part of which. Its own sum takes 170 µs a call and
keeps no lines, so the sum is made here. A test holds the two together.
"""

import re
from collections.abc import Iterator, Mapping
from datetime import timedelta
from decimal import Decimal
from functools import cache, lru_cache
from typing import TYPE_CHECKING, NamedTuple

import msgspec

from replay_impl.base import clock
from replay_impl.neutral.facts import Usage

if TYPE_CHECKING:
    from genai_prices.types import ModelInfo, Provider, TieredPrices
    from genai_prices.units import UnitDef

Terms = tuple[tuple[str, str], ...]
# Prices change by the day, and those that depend on the time of day by the half hour.
_PERIOD = 30 * 60 * 10**6
# Only Bedrock names a model as `anthropic.claude-…`, perhaps after a region, and it has prices of its own.
_BEDROCK_NAME = re.compile(
    r"([a-z-]{2,6}\.)?(anthropic|amazon|meta|mistral|cohere|ai21|deepseek|openai|qwen)\."
)
# Names by which the list does not know their maker.
_UNCLAIMED = {"text-embedding-": "openai", "chatgpt-": "openai", "codex-": "openai", "embed-": "cohere"}


class Rate(NamedTuple):
    unit: str
    per: int
    prices: tuple[tuple[int, float], ...]
    """Each with the input tokens past which it holds, the highest first."""
    parts: tuple[str, ...]
    """The units with a rate of their own that this one's count includes."""


class Rates(NamedTuple):
    source: str
    rates: tuple[Rate, ...]
    """A part comes before what it is a part of."""


class EstimateLine(msgspec.Struct, frozen=True):
    unit: str
    amount: int
    price: float
    per: int

    @property
    def usd(self) -> float:
        return round(self.amount * self.price / self.per, 12)


class Estimate(msgspec.Struct, frozen=True):
    source: str
    lines: list[EstimateLine]
    usd: float


def estimate_at(rates: Rates, usage: Usage) -> Estimate | str:
    counts = _counts(usage)
    lines, usd = [], 0.0
    for unit, per, prices, parts in rates.rates:
        amount = counts.get(unit, 0)
        for part in parts:
            amount -= counts[part]
        counts[unit] = amount  # From here on, without its parts.
        if amount < 0:
            return (
                f"The recorded counts do not add up: the parts of the {unit.replace('_', ' ')} exceed them."
            )
        if amount:
            price = prices[0][1] if len(prices) == 1 else _tiered(prices, _counts(usage)["input_tokens"])
            lines.append(EstimateLine(unit, amount, price, per))
            usd += amount * price / per
    if not lines and usage.total_tokens:
        return "The model is not priced by its tokens."
    return Estimate(rates.source, lines, round(usd, 12))


def _tiered(prices: tuple[tuple[int, float], ...], tokens_in: int) -> float:
    return next(price for start, price in prices if tokens_in > start)


def _counts(usage: Usage) -> dict[str, int]:
    tokens_in, read, written = usage.tokens_in or 0, usage.cached_tokens or 0, usage.cache_write_tokens or 0
    # Some senders count cached tokens beside the input, which shows when they exceed it.
    if read + written > tokens_in:
        tokens_in += read + written
    return {
        "requests": 1,
        "input_tokens": tokens_in,
        "cache_read_tokens": read,
        "cache_write_tokens": written,
        "output_tokens": usage.tokens_out or 0,
        "output_reasoning_tokens": usage.reasoning_tokens or 0,
        **dict(usage.parts),
    }


def rates_of(source: str, prices: "Mapping[str, Decimal | TieredPrices]") -> Rates:
    """The prices are by the name of their unit."""
    units = sorted((_units()[name] for name in prices), key=lambda unit: -len(unit.dimensions))
    rates = []
    for unit in units:
        price = prices[unit.usage_key]
        if isinstance(price, Decimal):
            tiers = [(-1, float(price))]
        else:
            tiers = [(-1, float(price.base)), *((tier.start, float(tier.price)) for tier in price.tiers)]
        parts = [other.usage_key for other in units if unit.dimensions.items() < other.dimensions.items()]
        rates.append(Rate(unit.usage_key, unit.per, tuple(reversed(tiers)), tuple(parts)))
    return Rates(source, tuple(rates))


@cache
def _units() -> "Mapping[str, UnitDef]":
    from genai_prices.data_units import unit_data
    from genai_prices.units import UnitRegistry

    return UnitRegistry(unit_data).units


@cache
def _units_by_price_key() -> dict[str, str]:
    return {unit.price_key: name for name, unit in _units().items()}


def listed_rates(model: str, provider: str, terms: Terms, time: int) -> Rates | None:
    listed = _listed_model(model, provider)
    if listed is None:
        return None
    info = listed[1]
    is_dated = isinstance(info.prices, list) or (terms and info.price_variants)
    period = min(max(time, clock.EARLIEST), clock.LATEST) // _PERIOD if is_dated else 0
    return _rates_in_period(model, provider, terms, period)


@lru_cache(maxsize=4096)
def _rates_in_period(model: str, provider: str, terms: Terms, period: int) -> Rates:
    listed = _listed_model(model, provider)
    assert listed
    seller, info = listed
    moment = clock.EPOCH + timedelta(microseconds=period * _PERIOD)
    prices = info.get_prices(moment)
    source = f"list price of {seller.id}/{info.id}"
    # A seller that passes on another's model has no part in that one's tiers.
    if terms and any(info is own for own in seller.models):
        standard, prices = prices, info.get_prices(moment, dict(terms))
        if prices != standard:
            source += "".join(f", {name} {value}" for name, value in terms)
    by_key = _units_by_price_key()
    known = {by_key[key]: price for key, price in vars(prices).items() if key in by_key and price is not None}
    return rates_of(source, known)


@lru_cache(maxsize=4096)
def _listed_model(model: str, provider: str) -> "tuple[Provider, ModelInfo] | None":
    """Not the library's own look-up, which remembers every name that it was ever asked for."""
    from genai_prices.data_snapshot import get_snapshot  # It loads slowly, so only a first estimate pays.

    providers = get_snapshot().providers
    for seller, name in _candidates(providers, model, provider):
        found = seller.find_model(name, all_providers=providers)
        if found:
            return seller, found
    return None


def _candidates(providers: "list[Provider]", model: str, provider: str) -> "Iterator[tuple[Provider, str]]":
    """Who may sell the model, and under which name, the likeliest first."""
    from genai_prices.data_snapshot import find_provider_by_id

    # Senders write `openai.chat` or `aws.bedrock` for a provider, and `openai/gpt-4o` for a model.
    prefix, _, bare_model = model.replace(":", "/", 1).partition("/")
    last_part = model.rpartition("/")[2]
    named = [(provider, model), (provider.partition(".")[0], model), (prefix, bare_model)]
    if _BEDROCK_NAME.match(last_part):
        named.insert(0, ("aws", last_part))
    named += [(maker, last_part) for start, maker in _UNCLAIMED.items() if last_part.startswith(start)]
    for provider_name, name in named:
        seller = find_provider_by_id(providers, provider_name) if provider_name and name else None
        if seller:
            yield seller, name
    for name in (model, last_part):
        for maker in providers:
            if maker.model_match and maker.model_match.is_match(name):
                yield maker, name
