"""The requirements that follow from a contract alone, for an API that has no written ones."""

from collections.abc import Awaitable, Callable
from importlib import import_module
from typing import Any

from replay_conformance.probe import Probe
from replay_conformance.requirements import Api

__all__ = ["add_requirements"]

SOURCE = "the contract"
# Those that judge every answer come after those that send the requests.
REQUIREMENTS = (
    ("OPERATIONS", "MUST", "The server has every operation, and a valid request to each succeeds."),
    ("BOUNDS", "MUST", "Every read takes each enum value and bound of a parameter, and refuses one beyond."),
    (
        "ACCESS",
        "MUST",
        "Every operation with `security` refuses no credential, a forged one and a wrong caller.",
    ),
    ("FUZZ", "MUST", "Every request that Schemathesis generates outside the contract is refused."),
    ("STATUS", "MUST", "Every success has a status that the contract lists."),
    ("ERRORS", "SHOULD", "Every refusal has a status that the contract lists."),
    ("CONTRACT", "MUST", "Every answer's media type, headers, body and events are valid by the contract."),
)


def _late(name: str) -> Callable[[Probe], Awaitable[Any]]:
    """The checks import Schemathesis, which is slow to import."""

    async def check(probe: Probe) -> Any:
        return await getattr(import_module(f"{__name__}.checks"), name)(probe)

    return check


def add_requirements(api: Api) -> None:
    api.knock = _late("knock")
    for name, level, sentence in REQUIREMENTS:
        api.must(name, sentence, level=level, source=SOURCE)(_late(name.lower()))
