"""The APIs and requirements of a run: the written ones, and those that follow from `--contracts`."""

from replay_conformance._contracts import bundled
from replay_conformance.apis import APIS, shared
from replay_conformance.config import CannotTest, Config
from replay_conformance.requirements import Api, Requirement


class Catalogue:
    def __init__(self, config: Config) -> None:
        self._config = config
        self.apis = APIS if config.held is bundled() else _apis_of(config)
        self.requirements = {each.id: each for api in self.apis.values() for each in api.requirements}

    def in_profile(self, requirement: Requirement) -> bool:
        config = self._config
        if config.full or requirement.id in config.only:
            return True
        is_wanted = requirement.api in config.apis or not self.apis[requirement.api].on_request
        return requirement.profile == "core" and is_wanted

    def selected(self) -> list[Requirement]:
        config = self._config
        named = {*config.only, *(waiver.partition(":")[0] for waiver in config.waivers)}
        if unknown := named - self.requirements.keys():
            raise CannotTest(f"There is no requirement {min(unknown)}; --list shows them.")
        if unknown := {*config.apis, *config.other_apis} - self.apis.keys():
            raise CannotTest(f"There is no API {min(unknown)!r}. The APIs are {', '.join(self.apis)}.")
        if unknown := set(config.operations) - config.held.operations.keys():
            raise CannotTest(f"The contracts have no operation {min(unknown)}.")
        return [
            requirement
            for requirement in self.requirements.values()
            if requirement.api in (config.apis or self.apis)
            and (requirement.id in config.only if config.only else self.in_profile(requirement))
            and (config.fuzz or not requirement.id.endswith("-FUZZ"))
        ]


def _apis_of(config: Config) -> dict[str, Api]:
    held = config.held
    apis = {name: api for name, api in APIS.items() if held.is_replays(name)}
    for name in held.apis:
        if not held.is_replays(name):
            api = apis[name] = shared.complete(Api(name, name.upper().replace("_", "-")))
            api.on_request = False
    return apis
