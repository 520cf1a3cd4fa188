import random
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import genai_prices
import pytest
from genai_prices.data_snapshot import get_snapshot

from replay_impl.base import clock
from replay_impl.base.problems import SetupError
from replay_impl.neutral.facts import Usage
from replay_impl.neutral.prices import OwnPrice, Prices, configured_prices
from replay_impl.settings import Settings

PARTS = (
    *("cache_write_1h_tokens", "cache_audio_read_tokens", "input_audio_tokens", "output_audio_tokens"),
    *("output_reasoning_tokens", "web_searches"),
)


def estimate(model, provider=None, prices=None, **tokens):
    counts = {"tokens_in": 120, "tokens_out": 18, "cached_tokens": 64} | tokens
    return (prices or Prices()).estimate(model=model, provider=provider, **counts)


@pytest.mark.parametrize(
    ("model", "provider"),
    [
        ("gpt-4o-mini", "openai"),
        ("gpt-4o-mini-2024-07-18", "openai.responses"),
        ("GPT-4o-mini", None),
        ("gpt-4o-mini", "strands-agents"),
        ("openai/gpt-4o-mini", None),
        ("openai:gpt-4o-mini", "litellm"),
    ],
)
def test_cached_tokens_cost_the_cached_list_price(model, provider):
    assert estimate(model, provider) == pytest.approx((56 * 0.15 + 64 * 0.075 + 18 * 0.6) / 1e6)


def test_there_is_no_estimate_without_a_known_model_and_tokens():
    assert estimate("harbour-7b", "openai") is None
    assert estimate(None) is None
    assert estimate("gpt-4o-mini", tokens_in=None, tokens_out=None) is None
    assert estimate("deepseek-r1", "ollama") is None


def test_cached_tokens_past_the_input_were_counted_beside_it():
    assert estimate("gpt-4o-mini", tokens_in=56) == estimate("gpt-4o-mini")


def test_own_prices_win_and_an_exact_name_wins_over_a_pattern():
    own = {
        "gpt-4o*": OwnPrice(input=1, output=1),
        "gpt-4o-mini": OwnPrice(input=2, output=10, cache_read=1),
        "azure/gpt-4o-mini": OwnPrice(input=0, output=0),
    }
    prices = Prices(own)
    assert estimate("gpt-4o-mini", prices=prices) == pytest.approx((56 * 2 + 64 + 180) / 1e6)
    assert estimate("gpt-4o", prices=prices) == pytest.approx(138 / 1e6)
    assert estimate("gpt-4o-mini", "azure", prices=prices) == 0


def prices_in(folder, data):
    (folder / "prices.toml").write_bytes(data)
    return configured_prices(Settings(prices_file=folder / "prices.toml"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_of_prices_is_read_as_windows_saves_it(tmp_path, encoding):
    prices = prices_in(tmp_path, '["Modèle "]\r\ninput = 2\r\noutput = 10\r\n'.encode(encoding))
    assert estimate("modèle", prices=prices) == pytest.approx((120 * 2 + 180) / 1e6)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ('# Prices\n["modèle"]'.encode("cp1252"), "line 2 is in another encoding"),
        ("[m]\ninput =\N{NO-BREAK SPACE}1".encode(), r"line 2.*'input =\\xa01'"),
        (b"```toml\n[m]", "line 1.*```toml"),
    ],
)
def test_a_fault_in_a_file_of_prices_is_shown_with_its_line(tmp_path, data, cause):
    with pytest.raises(SetupError, match=cause):
        prices_in(tmp_path, data)


@pytest.mark.parametrize(
    ("model", "provider"),
    [
        ("deepseek-r1:8b", None),
        ("gpt-oss:20b", "openai"),
        ("lm_studio/deepseek-r1", None),
        ("gpt-4o", "vllm"),
    ],
)
def test_a_local_model_is_never_priced(model, provider):
    assert "runs locally" in Prices().explain(Usage(10, 10, model=model, provider=provider), 0)


def random_counts(chance):
    counts = {name: chance.choice([0, chance.randrange(1000)]) for name in PARTS}
    counts["cache_write_tokens"] = counts["cache_write_1h_tokens"] + chance.randrange(1000)
    counts["cache_read_tokens"] = counts["cache_audio_read_tokens"] + chance.randrange(1000)
    counts["input_audio_tokens"] += counts["cache_audio_read_tokens"]
    return counts | {"input_tokens": chance.choice([9000, 300_000]), "output_tokens": 5000}


def test_every_listed_model_costs_what_the_price_list_itself_computes():
    chance, compared = random.Random(5), 0
    for seller in get_snapshot().providers:
        for model in chance.sample(seller.models, min(len(seller.models), 30)):
            counts, terms = (
                random_counts(chance),
                chance.choice([{}, {"service_tier": "flex"}, {"speed": "fast"}]),
            )
            moment = datetime(2026, 1, 1, tzinfo=UTC) + timedelta(minutes=chance.randrange(500_000))
            usage = Usage(counts["input_tokens"], 5000, model=model.id, provider=seller.id)
            usage = replace(usage, parts=tuple(counts.items()), terms=tuple(terms.items()))
            ours = Prices().explain(usage, clock.from_datetime(moment))
            # Another model's pattern may take this one's name.
            if not isinstance(ours, str) and ours.source.partition(",")[0].endswith(
                f" {seller.id}/{model.id}"
            ):
                with suppress(ValueError):  # It wants counts of overlaps that no sender gives.
                    given = genai_prices.Usage(**counts)
                    theirs = model.calc_price(
                        given, seller, genai_request_timestamp=moment, price_context=terms
                    )
                    assert ours.usd == pytest.approx(float(theirs.total_price)), ours
                    compared += 1
    assert compared > 500
