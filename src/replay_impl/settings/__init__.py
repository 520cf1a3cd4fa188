"""Every setting. Each is read from the environment variable `REPLAY_<NAME>`."""

import os
import re
from collections.abc import Iterator
from difflib import get_close_matches
from typing import Any

from pydantic import ValidationError

from replay_impl.base.problems import SetupError
from replay_impl.settings.access import AccessSettings
from replay_impl.settings.agent import AgentSettings
from replay_impl.settings.database import DatabaseSettings
from replay_impl.settings.limits import LimitSettings
from replay_impl.settings.retention import RetentionSettings
from replay_impl.settings.runs import RunSettings
from replay_impl.settings.search import SearchSettings
from replay_impl.settings.server import ServerSettings
from replay_impl.settings.topic import MIB as MIB
from replay_impl.settings.topic import Headers as Headers
from replay_impl.settings.topic import Words as Words
from replay_impl.settings.traces import TraceSettings
from replay_impl.settings.views import ViewSettings

NOT_THE_SERVERS = (
    "REPLAY_CONFORMANCE_",
    "REPLAY_PLAY_",
    "REPLAY_PYTHON",
    "REPLAY_SERVER_URL",
    "REPLAY_TOKEN",
)
# What Kubernetes sets for each Service whose name starts with `replay`.
_SERVICE_LINK = re.compile(r"REPLAY_(\w+_)?(SERVICE_HOST|SERVICE_PORT\w*|PORT_\d+_(TCP|UDP|SCTP)\w*)")


class Settings(
    ServerSettings,
    DatabaseSettings,
    AccessSettings,
    RunSettings,
    AgentSettings,
    ViewSettings,
    TraceSettings,
    SearchSettings,
    RetentionSettings,
    LimitSettings,
):
    """The settings of every topic."""


def load_settings(**flags: Any) -> Settings:
    """The environment's settings, overridden by the flags that were given."""
    try:
        return Settings(**{name: value for name, value in flags.items() if value is not None})
    except ValidationError as error:
        faults = (
            "".join(f"REPLAY_{str(name).upper()}: " for name in fault["loc"][:1]) + fault["msg"]
            for fault in error.errors()
        )
        text = "; ".join(faults).replace("Value error, ", "").replace("items after validation", "characters")
        raise SetupError(text) from None


def likely_mistakes(settings: Settings) -> Iterator[str]:
    """What is allowed, and is likely a mistake."""
    known = [f"REPLAY_{name.upper()}" for name in Settings.model_fields]
    for name, value in sorted(os.environ.items()):
        if _SERVICE_LINK.fullmatch(name) or (name.endswith("_PORT") and "://" in value):
            continue
        if name.startswith("REPLAY_") and name.upper() not in known and not name.startswith(NOT_THE_SERVERS):
            nearest = "".join(f"; the nearest is {match}" for match in get_close_matches(name, known, 1))
            yield f"{name} is not a setting, and is ignored{nearest}."
    if settings.uses_postgres and not settings.signing_key:
        yield "REPLAY_SIGNING_KEY is not set, so nodes with other data folders refuse this one's cursors."
