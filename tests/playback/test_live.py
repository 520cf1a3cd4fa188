"""Going on live, against a mock on loopback that refuses signatures and items that it did not make."""

import pytest

from replay_impl.base.problems import SetupError
from replay_impl.playback._live import LivePlan
from replay_impl.playback._report import PlayReport
from tests.playback.provider import KEY, mock_provider
from tests.playback.recordings import MODEL, failure_of, model_span, result, said, user
from tests.support.postgres import free_port

ONE, TWO, THREE = user("One?"), user("Two?"), user("Three?")
SPANS = [model_span(n, [asked], "Recorded.") for n, asked in enumerate([ONE, TWO, THREE], 1)]
CALL = said("Looking.", ("call_1", "tides", "{}"), reasoning_content="Hm.")
LOOP = [model_span(1, [ONE], CALL), model_span(2, [ONE, CALL, result("call_1", "high")], "Recorded.")]


@pytest.fixture
def provider():
    with mock_provider() as running:
        yield running


def plan(provider, start="divergence", max_calls=10):
    return LivePlan(start, max_calls, False, provider.variables)


def test_from_the_divergence_it_never_goes_back(stage, provider):
    play = stage.play(*SPANS, live=plan(provider))
    answers = [stage.chat(asked).content == "Recorded." for asked in (ONE, user("Fixed?"), THREE)]
    assert (answers, len(provider.requests), PlayReport(play).verdict) == (
        [True, False, False],
        2,
        "went_live",
    )
    assert "    item 1, user message: [-Two-]{+Fixed+}?" in PlayReport(play).lines()


@pytest.mark.parametrize("second", [TWO, user("Fixed?")], ids=["the same", "changed"])
def test_from_a_step(stage, provider, second):
    play = stage.play(*SPANS, live=plan(provider, "1"))
    assert [stage.chat(asked).content == "Recorded." for asked in (ONE, second)] == [True, False]
    assert (PlayReport(play).verdict, play.went_live.step) == ("went_live", 1)


def test_a_divergence_before_the_step_stays_one(stage, provider):
    stage.play(*SPANS, live=plan(provider, "2"))
    assert "Diverged at step 0" in stage.refused(user("One!"))
    assert provider.requests == []


def test_it_is_capped(stage, provider):
    play = stage.play(*SPANS, live=plan(provider, "0", max_calls=2))
    stage.chat(ONE)
    stage.chat(TWO)
    assert failure_of(stage.chat, THREE).code == "replay_live_limit"
    assert (len(provider.requests), PlayReport(play).verdict) == (2, "diverged")


@pytest.mark.parametrize("naming", ["previous_response_id", "item_reference", "whole"])
def test_responses_go_with_their_history_inlined(stage, provider, naming):
    stage.play(*LOOP, live=plan(provider))
    first = stage.openai.responses.create(model=MODEL, input=[ONE])
    new = [{"type": "function_call_output", "call_id": "call_1", "output": "low"}]
    fields = {
        "previous_response_id": {"input": new, "previous_response_id": first.id},
        "item_reference": {
            "input": [ONE, *({"type": "item_reference", "id": each.id} for each in first.output), *new]
        },
        "whole": {"input": [ONE, *first.output, *new]},
    }
    with stage.openai.responses.stream(model=MODEL, **fields[naming]) as stream:
        second = stream.get_final_response()
    stage.openai.responses.create(model=MODEL, input="And then?", previous_response_id=second.id)
    kinds = [item.get("type") for item in provider.requests[0]["input"]]
    assert (kinds, provider.refused) == ([None, "message", "function_call", "function_call_output"], [])


def test_messages_go_without_a_made_up_signature(stage, provider):
    stage.play(*LOOP, live=plan(provider))
    asked = {"model": MODEL, "max_tokens": 2000, "thinking": {"type": "enabled", "budget_tokens": 1024}}
    first = stage.anthropic.messages.create(messages=[ONE], **asked)
    results = user([{"type": "tool_result", "tool_use_id": "call_1", "content": "low"}])
    messages = [ONE, {"role": "assistant", "content": first.content}, results]
    second = stage.anthropic.messages.create(messages=messages, **asked)
    third = stage.anthropic.messages.create(
        messages=[*messages, {"role": "assistant", "content": second.content}, TWO], **asked
    )
    assert (provider.refused, third.content[0].type) == ([], "thinking")


def test_there_is_no_default_provider(stage):
    with pytest.raises(SetupError, match="set the provider's address and your key: OPENAI_BASE_URL and"):
        stage.play(*SPANS, live=LivePlan("0", 10, False, {"OPENAI_API_KEY": KEY}))


@pytest.mark.parametrize(
    ("start", "cause"),
    [
        ("3", "No model is called at step 3"),
        ("soon", "takes a step's number"),
        ("x:1", "Name one of the recordings"),
    ],
)
def test_a_wrong_step_is_named(stage, provider, start, cause):
    with pytest.raises(SetupError, match=cause):
        stage.play(*SPANS, live=plan(provider, start))


def test_a_provider_that_is_down_or_not_set_is_named_without_the_key(stage):
    environment = {"OPENAI_BASE_URL": f"http://127.0.0.1:{free_port()}/v1", "OPENAI_API_KEY": KEY}
    play = stage.play(*SPANS, live=LivePlan("0", 10, False, environment))
    assert "OPENAI_BASE_URL cannot be reached" in failure_of(stage.chat, ONE).message
    assert (
        "set ANTHROPIC_BASE_URL"
        in failure_of(stage.anthropic.messages.create, model=MODEL, max_tokens=9, messages=[ONE]).message
    )
    assert PlayReport(play).verdict == "unplayable" and KEY not in str(PlayReport(play).as_json())
