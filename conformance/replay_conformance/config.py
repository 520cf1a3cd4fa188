"""What to check and how: flags, and a TOML file for the rest."""

import base64
import json
import re
import tomllib
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal
from urllib.parse import urlsplit

import msgspec

from replay_conformance._contracts import HeldContracts, bundled
from replay_contract_tools import ContractError, load

APIS = ("workflows", "executions", "sessions", "runs", "threads")
Positive = Annotated[float, msgspec.Meta(gt=0)]


class CannotTest(Exception):
    """The suite cannot reach a verdict. Exit code 2."""


class ApiConfig(msgspec.Struct, forbid_unknown_fields=True):
    """One API's own address and headers, and the ids to read."""

    url: str | None = None
    headers: dict[str, str] = {}
    id: str | None = None
    other_id: str | None = None
    unlinked_id: str | None = None
    workspace_id: str | None = None
    configuration_id: str | None = None
    bucket: str | None = None
    path: str | None = None
    long_id: str | None = None
    unfinished_id: str | None = None
    disposable_id: str | None = None
    """A recording that the suite may delete, if writes are allowed."""
    document_ids: list[str] = []
    fixture_ids: dict[str, str] = {}
    """By a fixture's name, the id that it got, on a server that chooses ids itself."""
    arguments: dict[str, str | int | float | bool] = {}
    """For an API with no written requirements, values of its parameters by their names."""
    may_send: list[str] = []
    """Of such an API, the operations that may be sent although they change what the suite did not make."""


class OAuth(msgspec.Struct, forbid_unknown_fields=True):
    token_url: str
    client_id: str
    client_secret: str
    scope: str | None = None
    audience: str | None = None


class Config(msgspec.Struct, forbid_unknown_fields=True, dict=True):
    url: str
    token: str = ""
    other_token: str | None = None
    colleague_token: str | None = None
    unscoped_token: str | None = None
    tenant_id: str | None = None
    profile: Literal["core", "full"] = "core"
    apis: list[str] = []
    only: list[str] = []
    allow_writes: bool = False
    keep: bool = False
    fuzz: bool = True
    examples: Annotated[int, msgspec.Meta(ge=1)] = 10
    seed: int = 1
    rate: Positive = 100
    timeout: Positive = 10
    run_timeout: Positive = 60
    time_limit: Positive = 600
    ca: str | None = None
    headers: dict[str, str] = {}
    waivers: dict[str, Annotated[str, msgspec.Meta(min_length=1)]] = {}
    workflows: ApiConfig = msgspec.field(default_factory=ApiConfig)
    executions: ApiConfig = msgspec.field(default_factory=ApiConfig)
    sessions: ApiConfig = msgspec.field(default_factory=ApiConfig)
    runs: ApiConfig = msgspec.field(default_factory=ApiConfig)
    threads: ApiConfig = msgspec.field(default_factory=ApiConfig)
    other_apis: dict[str, ApiConfig] = {}
    """The tables of the APIs that are Replay's own. In the file each stands under its name, like the five."""
    reader_token: str | None = None
    basic: str | None = None
    auth_header: str | None = None
    oauth: OAuth | None = None
    client_cert: str | None = None
    client_key: str | None = None
    seed_command: list[str] = []
    baseline: str | None = None
    operations: list[str] = []
    fail_on_skip: bool = False
    fail_fast: bool = False
    live_timeout: Positive = 5
    contracts: str | None = None

    @cached_property
    def held(self) -> HeldContracts:
        if not self.contracts:
            return bundled()
        try:
            held = HeldContracts(load(Path(self.contracts)).document)
        except ContractError as error:
            raise CannotTest(str(error)) from None
        if not held.operations:
            raise CannotTest(f"{self.contracts} has no operation under `paths`.")
        return held

    @property
    def full(self) -> bool:
        return self.profile == "full"

    @property
    def stops_at_first_violation(self) -> bool:
        """With waivers, the first may be a known one, and stopping there would hide the others."""
        return self.fail_fast and not (self.waivers or self.baseline)

    def of(self, api: str) -> ApiConfig:
        if api not in APIS:
            return self.other_apis.get(api) or ApiConfig()
        own: ApiConfig = getattr(self, api)
        return own

    def secrets(self) -> list[str]:
        """Longest first. Any header that was configured may be one."""
        tables = (self.headers, *(self.of(api).headers for api in (*APIS, *self.other_apis)))
        headers = [value for table in tables for value in table.values()]
        tokens = [self.token, self.other_token, self.colleague_token, self.unscoped_token, self.reader_token]
        if self.auth_header:
            headers.append(self.auth_header.partition(":")[2].strip())
        if self.oauth:
            tokens.append(self.oauth.client_secret)
        if self.basic:
            user = self.basic.partition(":")[0]
            given = filter(None, [self.basic, *tokens])
            for pair in [each if ":" in each else f"{user}:{each}" for each in given]:
                tokens += [pair.partition(":")[2], base64.b64encode(pair.encode()).decode()]
        found = {*filter(None, tokens), *headers, *(value.rpartition(" ")[2] for value in headers)}
        return sorted(filter(None, found), key=len, reverse=True)

    def tenant(self) -> str | None:
        """As configured, else as the token says."""
        with suppress(ValueError, LookupError, TypeError):
            claim = (
                self.tenant_id
                or json.loads(base64.urlsafe_b64decode(self.token.split(".")[1] + "=="))["tenant_id"]
            )
            return str(claim[0] if isinstance(claim, list) else claim)
        return None


def api_names() -> list[str]:
    """Those of the contracts, the published ones first."""
    return list(dict.fromkeys([*APIS, *sorted(bundled().apis)]))


def read_text(file: Path) -> str:
    """A file of the user's, in UTF-8 or, as Windows tools write it, in UTF-16 with a mark."""
    try:
        raw = file.read_bytes()
        return raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise CannotTest(f"{file}: line {line} is not UTF-8. Save the file as UTF-8.") from None
    except (OSError, ValueError) as error:
        raise CannotTest(f"{file}: {getattr(error, 'strerror', None) or error}") from None


def load_config(file: Path | None, **flags: Any) -> Config:
    """The file's settings, overridden by the flags that were given."""
    try:
        values = tomllib.loads(read_text(file)) if file else {}
    except tomllib.TOMLDecodeError as error:
        raise CannotTest(f"{file}: {error}") from None
    for name, value in flags.items():
        if isinstance(value, dict) and isinstance(values.get(name), dict):
            values[name] |= value
        elif value not in (None, [], {}):
            values[name] = value.strip() if isinstance(value, str) else value
    if not values.get("url"):
        raise CannotTest(f"Give URL, or `url` in {file}." if file else "Give URL.")
    names = api_names()
    if values.get("contracts"):  # Any other table may be that of one of their APIs.
        tables = [name for name, value in values.items() if isinstance(value, dict)]
        names += [name for name in tables if name not in Config.__struct_fields__]
    values["other_apis"] = {name: values.pop(name) for name in set(names) & values.keys() - set(APIS)}
    try:
        config = msgspec.convert(values, Config)
    except msgspec.ValidationError as error:
        raise CannotTest(f"The configuration is not valid: {error}{_known_keys(str(error))}") from None
    for name in config.apis:
        if name not in names and not config.contracts:
            raise CannotTest(f"There is no API {name!r}. The APIs are {', '.join(names)}.")
    for url in (config.url, *filter(None, (config.of(api).url for api in names))):
        _check_url(url)
    _check_credentials(config)
    return config


def _known_keys(error: str) -> str:
    if "unknown field" not in error:
        return ""
    keys: tuple[str, ...] = Config.__struct_fields__
    if " - at " in error:
        keys = OAuth.__struct_fields__ if "$.oauth" in error else ApiConfig.__struct_fields__
    return f". The keys are {', '.join(key for key in keys if key != 'other_apis')}."


def _check_credentials(config: Config) -> None:
    ways = {
        "--token": config.token,
        "--basic": config.basic,
        "--auth-header": config.auth_header,
        "--oauth-token-url": config.oauth,
    }
    given = [flag for flag, value in ways.items() if value]
    if len(given) > 1:
        raise CannotTest(f"Give only one of {' and '.join(given)}. The environment may hold one of them.")
    if config.basic and ":" not in config.basic:
        raise CannotTest("--basic takes USER:PASSWORD.")
    if config.auth_header and not re.fullmatch(r"[\w-]+\s*:\s*\S.*", config.auth_header):
        raise CannotTest("--auth-header takes 'NAME: VALUE'.")
    if config.client_key and not config.client_cert:
        raise CannotTest("--client-key needs --client-cert.")
    if config.oauth:
        _check_url(config.oauth.token_url)
    if not all(secret.isprintable() for secret in config.secrets()):
        raise CannotTest("A token or header holds a line break or another control character.")


def _check_url(url: str) -> None:
    with suppress(ValueError):
        parts = urlsplit(url)
        if (
            parts.scheme in ("http", "https")
            and parts.hostname
            and parts.port != 0
            and not (parts.username or parts.query)
        ):
            return
    raise CannotTest(
        "A URL must be http://HOST or https://HOST, with perhaps a port and a path, and no password."
    )
