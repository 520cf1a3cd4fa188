"""Everything, other than the events, that decides what the index holds."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.metadata import version

from replay_impl.neutral.prices import pricing_from
from replay_impl.neutral.spend import Pricing
from replay_impl.neutral.translation import Translation
from replay_impl.settings import Settings

# Raise it when the same events give other totals, texts or words. Every stream is then indexed again.
VERSION = 2


@dataclass(frozen=True)
class Rules:
    translations: Mapping[str, type[Translation]]
    pricing: Pricing
    max_stream_bytes: int
    recipe: str
    """A digest of all of this."""


def rules_from(settings: Settings, translations: Mapping[str, type[Translation]]) -> Rules:
    pricing = pricing_from(settings)
    own_prices = settings.prices_file.read_bytes() if settings.prices_file else b""
    parts = (VERSION, sorted(translations), settings.max_view_bytes, version("genai-prices"), own_prices)
    recipe = hashlib.sha256(repr(parts).encode()).hexdigest()
    return Rules(translations, pricing, max_stream_bytes=settings.max_view_bytes, recipe=recipe)
