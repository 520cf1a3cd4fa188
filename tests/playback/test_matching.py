"""What counts as the same request, what is rewritten in an answer, and how a divergence reads."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from replay_impl.base._volatile import VOLATILE
from replay_impl.playback._report import PlayReport
from replay_impl.playback._tolerance import volatile_in
from replay_impl.recording.masks import configured_mask
from replay_impl.settings import Settings
from tests.playback.recordings import NEW, OLD, OTHER, failure_of, model_span, result, said, system, user

HELLO = user("Hello.")
TWO_CALLS = said(None, ("a", "tides", '{"port": "Ellen", "depth": 1.0}'), ("b", "clock", "{}"))
HISTORY = [system("Be brief."), HELLO, TWO_CALLS, result("a", '{"high": 14, "low": 8}'), result("b", "noon")]
PORT = {"type": "object", "properties": {"title": {"type": "string"}}}


def tools(description="Look tides up.", parameters=PORT, name="tides"):
    return [
        {"type": "function", "function": {"name": name, "description": description, "parameters": parameters}}
    ]


def test_spelling_ids_and_the_order_of_results_do_not_count(stage):
    stage.play(model_span(1, HISTORY, "Yes."))
    calls = said(
        "", ("x", "tides", '{"depth":1,"port":"Ellen"}'), ("y", "clock", ""), reasoning_content="Hm."
    )
    developer = {"role": "developer", "content": [{"type": "text", "text": "Be brief."}]}
    assert (
        stage.chat(
            developer, HELLO, calls, result("y", '"noon"'), result("x", '{"low":8,"high":14.0}')
        ).content
        == "Yes."
    )


@pytest.mark.parametrize(
    ("place", "changed", "line"),
    [
        (0, system("Be very brief."), "item 1, system prompt: Be {+very +}brief."),
        (1, user("Hello. "), "item 2, user message: Hello.{+ +}"),
        (1, said("Hello."), "item 2, assistant message, added: {+Hello.+}"),
        (
            2,
            said(None, ("a", "tides", '{"port": "Ellen", "depth": true}'), ("b", "clock", "{}")),
            "[-1-]{+true+}",
        ),
        (3, result("a", '{"high": 15, "low": 8}'), 'item 5, result of tides: {"high":[-14-]{+15+},"low":8}'),
        (4, result("a", "noon"), "result of clock, missing: [-noon-]"),
    ],
)
def test_any_other_change_diverges_and_is_marked(stage, place, changed, line):
    stage.play(model_span(1, [HELLO], "Other."), model_span(2, HISTORY, "Yes."))
    message = stage.refused(*HISTORY[:place], changed, *HISTORY[place + 1 :])
    assert message.startswith("Diverged at step 3, model chat.") and line in message, message


def test_results_of_one_tool_stay_with_their_calls(stage):
    calls = said(None, ("a", "tides", '{"port": "Ellen"}'), ("b", "tides", '{"port": "Oban"}'))
    stage.play(model_span(1, [HELLO, calls, result("a", "high"), result("b", "low")], "Yes."))
    assert "[-high-]{+low+}" in stage.refused(HELLO, calls, result("b", "high"), result("a", "low"))


def test_equal_requests_are_served_in_order_and_one_more_is_extra(stage):
    play = stage.play(model_span(1, [HELLO], "One."), model_span(2, [HELLO], "Two."))
    assert [stage.chat(HELLO).content, stage.chat(HELLO).content] == ["One.", "Two."]
    assert PlayReport(play).verdict == "matched"
    assert stage.refused(HELLO).startswith("An extra call repeats step 0")
    assert stage.refused(user("More?")).endswith("It ends with user message: More?")


def test_an_unused_call_is_a_divergence(stage):
    play = stage.play(model_span(1, [HELLO], "One."), model_span(2, [user("More?")], "Two."))
    stage.chat(HELLO)
    assert [(each.kind, each.step) for each in PlayReport(play).divergences] == [("unused", 1)]


@pytest.mark.parametrize("clock", ["2026-05-04 10:00:00", "2027-01-01T09:30:00Z"], ids=["exact", "later"])
def test_calls_side_by_side_that_differ_only_in_a_date_keep_their_answers(stage, clock):
    days = [f"2026-06-{day:02}" for day in range(1, 9)]
    recorded = system("It is 2026-05-04 10:00:00.")
    stage.play(
        *(model_span(n, [recorded, user(f"On {day}?")], f"Answer {n}") for n, day in enumerate(days, 1))
    )
    answers = [stage.chat(system(f"It is {clock}."), user(f"On {day}?")).content for day in reversed(days)]
    assert answers == [f"Answer {n}" for n in range(8, 0, -1)]


def test_a_new_uuid_and_time_come_back_in_the_answer_and_the_report(stage):
    answer = said("On 2026-05-04.", ("c", "refund", f'{{"id": "{OLD}", "amount": 1.10}}'))
    play = stage.play(
        model_span(1, [user(f"Ticket {OLD}, 2026-05-04")], answer), model_span(2, [HELLO], f"See {OLD}.")
    )
    played = stage.chat(user(f"Ticket {NEW}, 2027-01-01"))
    assert (played.content, played.tool_calls[0].function.arguments) == (
        "On 2027-01-01.",
        f'{{"id": "{NEW}", "amount": 1.10}}',
    )
    assert stage.chat(HELLO).content == f"See {NEW}."
    assert [*PlayReport(play).lines()][:2] == [
        f"Took {NEW} for the recorded {OLD}.",
        "Took 2027-01-01 for the recorded 2026-05-04.",
    ]


def test_a_uuid_binds_one_to_one(stage):
    stage.play(
        model_span(1, [user(f"Open {OLD}")], "Yes."),
        model_span(2, [user(f"Close {OLD}")], "Yes."),
        model_span(3, [user(f"Merge {OTHER}")], "Yes."),
    )
    stage.chat(user(f"Open {NEW}"))
    assert "item 1, user message, a UUID: [-22222222-]" in stage.refused(user(f"Close {OLD}"))
    assert "Diverged at step 2" in stage.refused(user(f"Merge {NEW}"))
    assert "Diverged" in stage.refused(user("Close 2026-05-04"))
    assert stage.chat(user(f"Close {NEW}")).content == "Yes."


def test_a_date_that_also_stands_unchanged_is_not_rewritten(stage):
    stage.play(
        model_span(1, [system("Today is 2026-05-04."), user("Book 2026-05-04.")], "Booked 2026-05-04.")
    )
    assert (
        stage.chat(system("Today is 2027-01-01."), user("Book 2026-05-04.")).content == "Booked 2026-05-04."
    )


VALUES = [
    OLD,
    "2026-05-04",
    "T10:00",
    "10:00:00",
    ".123456789",
    "+01:00",
    "Mon, 04 May 2026 ",
    "Mon May  4 ",
    " 2026",
]


@given(
    st.lists(st.sampled_from([*VALUES, " GMT", "-", ":", "1", "12", " ", "abcd", "word " * 6]), max_size=20)
)
@settings(max_examples=500)
def test_the_quick_search_finds_the_times_and_uuids_that_the_diff_does(pieces):
    text = "".join(pieces)
    assert [each.span() for each in volatile_in(text)] == [each.span() for each in VOLATILE.finditer(text)]


def test_a_changed_time_is_not_marked_beside_the_real_change(stage):
    stage.play(model_span(1, [user("At 10:00:00, sail.")], "Yes."))
    assert "At 11:11:11, [-sail-]{+moor+}." in stage.refused(user("At 11:11:11, moor."))


def test_ignored_text_may_differ_or_be_absent_and_is_rebound(stage):
    spans = (
        model_span(1, [user("Do req-1f.")], "Did req-1f."),
        model_span(2, [user("Go. (debug on)")], "Gone."),
    )
    stage.play(*spans, ignore=[r"req-\w+", r"(?i) \(DEBUG \w+\)"])
    assert [stage.chat(user("Do req-9c.")).content, stage.chat(user("Go.")).content] == [
        "Did req-9c.",
        "Gone.",
    ]


def test_allow_system_lets_only_the_system_prompt_differ(stage):
    stage.play(model_span(1, [system("Be brief."), HELLO], "Yes."), allow=["system"])
    assert "system" not in stage.refused(system("Be long."), user("Bye."))
    assert stage.chat(system("Be long."), HELLO).content == "Yes."


def test_pydantic_ais_added_block_is_explained_with_the_flag(stage):
    stage.play(
        model_span(1, [HELLO], "Yes.", more={"gen_ai.provider.name": "anthropic"}), scope="pydantic-ai"
    )
    message = stage.refused(system("Always call a tool."), HELLO)
    assert "pydantic-ai adds a system block" in message and "--allow system" in message


def test_the_mask_is_applied_first_and_keeps_secrets_out_of_the_report(stage):
    recorded = model_span(1, [user('{"password": "[masked]", "key": "[masked]", "n": 1}')], "Yes.")
    asked = {"password": "hunter2", "key": "sk-123", "n": 1}
    stage.play(recorded)
    assert "Set REPLAY_MASK" in stage.refused(user(json.dumps(asked)))
    stage.play(recorded, mask=configured_mask(Settings(mask=r"password,/sk-\d+/")))
    assert "hunter2" not in stage.refused(user(json.dumps(asked | {"n": 2})))
    assert stage.chat(user(json.dumps(asked))).content == "Yes."


@pytest.mark.parametrize(
    ("fields", "line", "allowance"),
    [
        (
            {"tools": tools("Look winds up.")},
            "description of tool tides: Look [-tides-]{+winds+} up.",
            "tools",
        ),
        ({"tools": tools(parameters=PORT | {"properties": {}})}, "parameters of tool tides:", "tools"),
        ({"tools": tools() + tools(name="winds")}, "offered tools: tides{+ winds+}", "tools"),
        ({"tools": tools(), "model": "gpt-4o"}, "model: gpt-4o[--mini-]", "model"),
    ],
)
def test_tools_and_the_model_are_compared_where_they_were_recorded(stage, fields, line, allowance):
    recorded = model_span(1, [HELLO], "Yes.", tools=tools())
    stage.play(recorded)
    message = stage.refused(HELLO, **fields)
    assert line in message and f"--allow {allowance}" in message
    respelled = tools(parameters=PORT | {"title": "Tides", "additionalProperties": False})
    assert stage.chat(HELLO, tools=respelled).content == "Yes."
    stage.play(recorded, allow=[allowance])
    assert stage.chat(HELLO, **fields).content == "Yes."


def test_one_prompt_to_two_models_or_with_two_images_keeps_its_answers(stage):
    def showing(name):
        return user(
            [
                {"type": "text", "text": "What?"},
                {"type": "image_url", "image_url": {"url": f"https://a.example/{name}"}},
            ]
        )

    large = {"gen_ai.request.model": "large-2026-01-01"}
    stage.play(
        model_span(1, [HELLO], "Small."),
        model_span(2, [HELLO], "Large.", more=large),
        model_span(3, [showing("cat")], "Cat."),
        model_span(4, [showing("dog")], "Dog."),
    )
    assert "images and files:" in stage.refused(showing("eel"))
    assert [stage.chat(HELLO, model="large").content, stage.chat(showing("dog")).content] == [
        "Large.",
        "Dog.",
    ]


def test_pins_cover_what_the_recording_lacks(stage, tmp_path):
    recorded, pin = model_span(1, [HELLO], "Yes."), tmp_path / "pins.json"
    first = stage.play(recorded, pin=pin)
    stage.chat(HELLO, tools=tools("Tides at 10:00:00."), temperature=0)
    first.pins.write()
    stage.play(recorded, pin=pin)
    assert "temperature: [-0-]{+1+}" in stage.refused(HELLO, tools=tools("Tides at 10:00:00."), temperature=1)
    assert "[-Tides-]{+Winds+}" in stage.refused(HELLO, tools=tools("Winds at 10:00:00."), temperature=0)
    assert stage.chat(HELLO, tools=tools("Tides at 11:11:11."), temperature=0).content == "Yes."


def test_a_failed_attempt_that_was_retried_is_skipped(stage):
    play = stage.play(model_span(1, [HELLO], error="Error code: 429"), model_span(2, [HELLO], "Yes."))
    assert (stage.chat(HELLO).content, PlayReport(play).verdict) == ("Yes.", "matched")


def test_a_final_failure_is_served_as_it_was_also_to_each_retry(stage):
    error = "Error code: 429 - {'error': {'message': 'Slow down.', 'type': 'tokens', 'param': None}}"
    fallback = model_span(3, [HELLO], "Yes.", more={"gen_ai.request.model": "spare"})
    play = stage.play(model_span(1, [HELLO], error=error), model_span(2, [HELLO], error=error), fallback)
    for _ in range(3):
        failure = failure_of(stage.chat, HELLO)
        assert (type(failure).__name__, failure.response.json()["error"]["message"]) == (
            "RateLimitError",
            "Slow down.",
        )
    assert (stage.chat(HELLO, model="spare").content, PlayReport(play).verdict) == ("Yes.", "matched")
    assert [failure_of(stage.chat, HELLO).status_code for _ in range(9)] == [429] * 8 + [400]


def test_a_call_whose_answer_was_not_recorded_is_never_answered_with_nothing(stage):
    play = stage.play(model_span(1, [HELLO]), scope="com.anthropic.sdk.python")
    error = failure_of(stage.chat, HELLO)
    assert (error.code, PlayReport(play).verdict) == ("replay_unplayable", "unplayable")
    assert "ANTHROPIC_OPEN_TELEMETRY_TRACES_CONTENT_MODE=content" in error.message


def test_a_call_whose_request_was_not_recorded_is_not_blamed_on_the_agent(stage):
    play = stage.play(
        model_span(1, [HELLO], "Yes."), model_span(2, None), model_span(3, [user("Bye.")], "Bye.")
    )
    stage.chat(HELLO)
    assert (
        "Cannot play step 1, model chat: its request was not" in failure_of(stage.chat, user("And?")).message
    )
    assert PlayReport(play).verdict == "unplayable"


def test_a_result_with_a_screenshot_is_compared_by_its_text(stage):
    def asked(text):
        blocks = [
            {"type": "text", "text": text},
            {"type": "image", "source": {"type": "base64", "data": "AAAA"}},
        ]
        call = {"type": "tool_use", "id": "c", "name": "look", "input": {}}
        return [HELLO, said([call]), user([{"type": "tool_result", "tool_use_id": "c", "content": blocks}])]

    stage.play(model_span(1, asked("A door."), "Yes."))
    assert [stage.post("/v1/messages", {"messages": asked(text)})[0] for text in ("A wall.", "A door.")] == [
        400,
        200,
    ]


def test_the_report_of_an_agent_that_never_gives_up_is_bounded(stage):
    play = stage.play(model_span(1, [HELLO], "Yes."))
    for number in range(30):
        stage.post("/v1/chat/completions", {"messages": [user(f"{number} " * 20_000)]})
    lines = list(PlayReport(play).lines())
    assert "Refused 10 more requests." in lines and len("".join(lines)) < 50_000
