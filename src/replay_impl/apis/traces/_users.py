"""Every user that an event of a trace names in an attribute, whichever of them its listing has."""

from collections.abc import Iterator
from typing import assert_never

from replay_contracts import wire
from replay_impl.apis.traces.attributes import plain
from replay_impl.apis.traces.summary import OBJECT_KEYS, USER_KEYS
from replay_impl.recording._users import users_among


def users_in(event: wire.TraceEvent) -> Iterator[str]:
    attributes = list(event["resource"].get("attributes", ()))
    if scope := event.get("scope"):
        attributes += scope.get("attributes", ())
    match event["type"]:
        case "span":
            attributes += event["span"].get("attributes", ())
            for happening in event["span"].get("events", ()):
                attributes += happening.get("attributes", ())
        case "log":
            attributes += event["logRecord"].get("attributes", ())
        case _:
            assert_never(event)
    for attribute in attributes:
        key, value = attribute["key"], plain(attribute["value"])
        if key in USER_KEYS:
            yield from users_among(value, "user")
        elif key in OBJECT_KEYS or "metadata" in key:
            yield from users_among(value, key)
        else:  # Any other object is a prompt, an argument or a result, where a user is only talked about.
            yield from users_among(value, key, depth=0)
