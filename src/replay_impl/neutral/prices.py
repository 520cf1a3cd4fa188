"""Estimates what a model call cost from its tokens, by the operator's prices or else the list prices."""

import json
import re
import tomllib
from collections.abc import Mapping
from decimal import Decimal
from fnmatch import fnmatchcase
from functools import cache, lru_cache
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError

from replay_impl.base import clock
from replay_impl.base.problems import SetupError, brief
from replay_impl.neutral._rates import Estimate, Rates, estimate_at, listed_rates, rates_of
from replay_impl.neutral.facts import Usage
from replay_impl.neutral.spend import Pricing
from replay_impl.settings import Settings

MAX_NAME_LENGTH = 300
# These run a model on the user's own machine, so its maker's price does not apply.
LOCAL_PROVIDERS = (
    *("ollama", "lmstudio", "lm_studio", "lm-studio", "vllm", "hosted_vllm", "llama.cpp", "llamacpp"),
    *("llama_cpp", "llama-cpp", "llamafile", "gpt4all", "sglang", "mlx", "local"),
)
# A file of weights, or a tag of Ollama's, as in deepseek-r1:8b. Bedrock's names end in a bare number.
_LOCAL_MODEL = re.compile(r"[.-]gguf\b|:(latest|[\dx.]{1,8}b(-[\w.-]*)?)$")

DollarsPerMillion = Annotated[Decimal, Field(ge=0, le=10**9)]


class OwnPrice(BaseModel):
    """One table of the operator's file."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    input: DollarsPerMillion
    output: DollarsPerMillion
    cache_read: DollarsPerMillion | None = None
    cache_write: DollarsPerMillion | None = None
    cache_write_1h: DollarsPerMillion | None = None


class Prices:
    def __init__(self, own: Mapping[str, OwnPrice] | None = None) -> None:
        self._own = {name.strip().lower(): price for name, price in (own or {}).items()}

    def estimate(
        self,
        *,
        model: str | None,
        provider: str | None = None,
        tokens_in: int | None,
        tokens_out: int | None,
        cached_tokens: int | None = None,
        cache_write_tokens: int | None = None,
        time: int | None = None,
    ) -> float | None:
        """The dollars for one call, or None where the model is unknown or no tokens were recorded.

        `tokens_in` includes the tokens read from and written to the cache. `time`, in microseconds
        since 1970, picks the list price of that day.
        """
        usage = Usage(
            tokens_in,
            tokens_out,
            cached_tokens=cached_tokens,
            cache_write_tokens=cache_write_tokens,
            provider=provider,
            model=model,
        )
        return self.of_usage(usage, clock.now() if time is None else time)

    def of_usage(self, usage: Usage, time: int) -> float | None:
        estimate = self.explain(usage, time)
        return None if isinstance(estimate, str) else estimate.usd

    def explain(self, usage: Usage, time: int) -> Estimate | str:
        """The arithmetic, or a sentence that says why there is none."""
        if not usage.model:
            return "No model is named."
        if usage.tokens_in is None and usage.tokens_out is None:
            return "No counts of input and output tokens were recorded."
        if len(usage.model) > MAX_NAME_LENGTH:
            return "The model's name is too long to look up."
        model = usage.model.strip().lower()
        provider = (usage.provider or "")[:MAX_NAME_LENGTH].strip().lower()
        own = self._own_price(model, provider) if self._own else None
        if own:
            return estimate_at(_own_rates(own), usage)
        if _is_local(model, provider):
            return "The model runs locally, so no list price applies."
        rates = listed_rates(model, provider, usage.terms, time)
        if rates is None:
            return "The model is not in the price list. REPLAY_PRICES_FILE can give its price."
        return estimate_at(rates, usage)

    def _own_price(self, model: str, provider: str) -> OwnPrice | None:
        """An exact name wins over a pattern, and an earlier pattern over a later one."""
        names = (f"{provider}/{model}", model)
        for name in names:
            if name in self._own:
                return self._own[name]
        for pattern, price in self._own.items():
            if any(fnmatchcase(name, pattern) for name in names):
                return price
        return None


def pricing_from(settings: Settings) -> Pricing:
    return configured_prices(settings).of_usage


def configured_prices(settings: Settings) -> Prices:
    """The operator's file is read once for each process."""
    return _read_prices(settings.prices_file)


@cache
def _read_prices(path: Path | None) -> Prices:
    if path is None:
        return Prices()
    try:
        tables = _tables_in(path)
        return Prices(TypeAdapter(dict[str, OwnPrice]).validate_python(tables))
    except ValidationError as error:
        fault = error.errors()[0]
        place = " -> ".join(map(str, fault["loc"]))
        hint = 'Each table is a quoted model name, such as ["gpt-4.1"], with input and output.'
        raise SetupError(f"REPLAY_PRICES_FILE: {path}: {place}: {fault['msg']}. {hint}") from None
    except (OSError, ValueError) as error:
        raise SetupError(f"REPLAY_PRICES_FILE: cannot read {path} as TOML in UTF-8: {error}") from None


def _tables_in(path: Path) -> dict[str, Any]:
    """Windows tools write UTF-16. A fault quotes its line, since a no-break space looks like any other."""
    data = path.read_bytes()
    try:
        text = data.decode(json.detect_encoding(data))
    except UnicodeDecodeError as error:
        number = data.count(b"\n", 0, error.start) + 1
        raise ValueError(f"line {number} is in another encoding. Save the file as UTF-8.") from None
    lines = re.split("\r\n?|\n", text)
    try:
        return tomllib.loads("\n".join(lines), parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"\(at line (\d+), column \d+\)$", str(error))
        raise ValueError(f"{error}: {brief(lines[int(place[1]) - 1])!r}" if place else error) from None


@lru_cache(maxsize=4096)
def _is_local(model: str, provider: str) -> bool:
    is_named = provider.startswith(LOCAL_PROVIDERS) or model.startswith(LOCAL_PROVIDERS)
    return is_named or _LOCAL_MODEL.search(model) is not None


@cache
def _own_rates(price: OwnPrice) -> Rates:
    per_million = {
        "input_tokens": price.input,
        "cache_read_tokens": price.cache_read,
        "cache_write_tokens": price.cache_write,
        "cache_write_1h_tokens": price.cache_write_1h,
        "output_tokens": price.output,
    }
    return rates_of("your own prices", {unit: each for unit, each in per_million.items() if each is not None})
