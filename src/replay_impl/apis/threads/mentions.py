"""The messages and calls that an event names."""

from typing import NamedTuple, assert_never

from replay_contracts import wire
from replay_impl.apis.threads.client.lists import call_ids
from replay_impl.apis.threads.client.payloads import stock_message
from replay_impl.apis.threads.messages import Role, input_messages, result_text, text_of


class Mention(NamedTuple):
    """A message, with the role that it gets if this event begins it."""

    id: str
    role: Role
    text: str = ""


def messages_in(event: wire.ThreadEvent) -> list[Mention]:
    """For an event of a call, this is the message that the call goes into if it is new."""
    match event["type"]:
        case "TEXT_MESSAGE_CONTENT" | "TEXT_MESSAGE_END":
            return [Mention(event["messageId"], "assistant")]
        case "TEXT_MESSAGE_START" | "TEXT_MESSAGE_CHUNK":
            name = event.get("messageId")
            return [] if name is None else [Mention(name, event.get("role") or "assistant")]
        case "REASONING_MESSAGE_START" | "REASONING_MESSAGE_CONTENT" | "REASONING_MESSAGE_END":
            return [Mention(event["messageId"], "reasoning")]
        case "REASONING_MESSAGE_CHUNK":
            name = event.get("messageId")
            return [] if name is None else [Mention(name, "reasoning")]
        case "TOOL_CALL_START" | "TOOL_CALL_CHUNK":
            name = event.get("toolCallId")
            return [] if name is None else [Mention(event.get("parentMessageId") or name, "assistant")]
        case "TOOL_CALL_ARGS" | "TOOL_CALL_END":
            return [Mention(event["toolCallId"], "assistant")]
        case "TOOL_CALL_RESULT":
            return [Mention(event["messageId"], "tool", result_text(event))]
        case "ACTIVITY_SNAPSHOT":
            return [Mention(event["messageId"], "activity")]
        case "RUN_STARTED":
            return [_whole(message) for message in input_messages(event)]
        case "MESSAGES_SNAPSHOT":
            return [_whole(message) for message in event["messages"]]
        case "RUN_FINISHED" | "RUN_ERROR" | "RAW" | "CUSTOM" | "STATE_SNAPSHOT" | "STATE_DELTA":
            return []
        case "REASONING_START" | "REASONING_END" | "REASONING_ENCRYPTED_VALUE" | "ACTIVITY_DELTA":
            return []
        case "STEP_STARTED" | "STEP_FINISHED" | "SUBAGENT_STARTED" | "SUBAGENT_FINISHED" | "SUBAGENT_ERROR":
            return []
        case _:
            assert_never(event)


def _whole(message: wire.AgentMessage) -> Mention:
    return Mention(message["id"], message["role"], text_of(message.get("content")))


def streamed_call(event: wire.ThreadEvent) -> str | None:
    """The call that the event begins or continues."""
    match event["type"]:
        case "TOOL_CALL_START" | "TOOL_CALL_CHUNK":
            return event.get("toolCallId")
        case "TOOL_CALL_ARGS" | "TOOL_CALL_END":
            return event["toolCallId"]
    return None


def other_calls(event: wire.ThreadEvent) -> list[str]:
    """The calls that a result answers, and those that a run's input holds or answers."""
    if event["type"] == "TOOL_CALL_RESULT":
        return [event["toolCallId"]]
    if event["type"] != "RUN_STARTED":
        return []
    names = []
    about_calls = (each for each in input_messages(event) if each["role"] == "tool" or "toolCalls" in each)
    for message in map(stock_message, about_calls):
        names += call_ids(message)
        if message["role"] == "tool":
            names.append(message["toolCallId"])
    return names


def chunk_stream(event: wire.ThreadEvent) -> tuple[str, bool] | None:
    """For a chunk: its type and its subagent as one text, and whether it has an id."""
    match event["type"]:
        case "TEXT_MESSAGE_CHUNK" | "REASONING_MESSAGE_CHUNK":
            name = event.get("messageId")
        case "TOOL_CALL_CHUNK":
            name = event.get("toolCallId")
        case _:
            return None
    return f"{event['type']} {event.get('subagentRunId')!r}", name is not None
