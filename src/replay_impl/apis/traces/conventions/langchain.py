"""What LangChain wraps a tool's result in. Each instrumentation of it passes the wrapper on."""

from typing import Any

from replay_impl.apis.traces.attributes import parsed
from replay_impl.apis.traces.messages import tool_output, unwrapped
from replay_impl.apis.traces.reading import Reading, filled_from


def read_tool_message(result: Any) -> Reading:
    message = unwrapped(result)
    call_id = message.text("tool_call_id")
    if call_id is None or message.text("type") != "tool":
        return Reading(output=result)
    return Reading(
        output=parsed(tool_output(message.raw("content"))),
        tool_call_id=call_id,
        failed=message.text("status") == "error" or None,
    )


def as_tool_call(reading: Reading) -> Reading:
    """The reading, with its result out of the wrapper."""
    if unwrapped(reading.output).text("tool_call_id") is None:
        return reading
    return filled_from(read_tool_message(reading.output), reading)
