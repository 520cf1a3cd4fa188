"""What must be inferred of a thread that began in format 1, whose requests were stored with no notes."""

from replay_contracts import wire
from replay_impl.apis.threads.client.held import HeldMessages
from replay_impl.apis.threads.client.lists import Message
from replay_impl.apis.threads.client.rewinds import says_the_same
from replay_impl.apis.threads.listing import attributes_of
from replay_impl.apis.threads.runs import stock_input
from replay_impl.ledger import Listing


def began_in_format_1(listing: Listing) -> bool:
    return not attributes_of(listing).get("scoped")


def is_format_1_request(start: wire.AgUiRunStarted) -> bool:
    """Whether it looks as a request's start did in format 1, which had no notes."""
    given = start.get("input")
    if not given or start.get("replay") or start.get("timestamp") is not None:
        return False
    return given.get("runId") == start["runId"] and given.get("forwardedProps") is None


def inferred_drops(held: HeldMessages, start: wire.AgUiRunStarted, given: list[Message]) -> set[str]:
    """Format 1 stored a request's new and edited messages, but not which ones it had left out."""
    for message in given:
        stored = held.find(message["id"])
        if stored and message["role"] == stored.message["role"] == "user":
            entries = held.all()
            if not says_the_same(stored.message, message):
                return {later.message["id"] for later in entries[entries.index(stored) :]}
    if given or not is_format_1_request(start) or stock_input(start).get("resume"):
        return set()
    # Nothing new was sent. If the last question has its answer, that answer was regenerated.
    answer: list[Message] = []
    for entry in reversed(held.unjoined):
        if entry.message["role"] == "user":
            spoken = [message for message in answer if message["role"] != "activity"]
            is_answered = spoken and spoken[0]["role"] == "assistant" and not spoken[0].get("toolCalls")
            return {message["id"] for message in answer} if is_answered else set()
        answer.append(entry.message)
    return set()
