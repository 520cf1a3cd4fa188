"""Settings: access."""

import json
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BeforeValidator, Field, SecretStr, model_validator
from pydantic_settings import NoDecode

from replay_impl.settings.topic import Topic, Words

RoleName = Literal["viewer", "member", "admin", "owner"]
ScopeName = Literal["conversations:read", "conversations:write"]


def _parse_pairs(value: Any) -> Any:
    """Read `name=value,name=value`, in which a name may repeat, or a JSON object. Each name gets a list."""
    if isinstance(value, str) and value.lstrip().startswith("{"):
        value = json.loads(value)
    if isinstance(value, dict):
        return {name: _as_texts(given) for name, given in value.items()}
    if not isinstance(value, str):
        return value
    pairs: dict[str, list[str]] = {}
    for pair in value.split(","):
        name, _, given = (part.strip() for part in pair.partition("="))
        if not name or not given:
            raise ValueError(f"{pair!r} is not name=value")
        pairs.setdefault(name, []).append(given)
    return pairs


def _as_texts(value: Any) -> list[Any]:
    items = value if isinstance(value, list) else [value]
    if not items:
        raise ValueError("a name has no value")
    return [json.dumps(item) if isinstance(item, bool | int) else item for item in items]


Pairs = Annotated[dict[str, list[str]], NoDecode, BeforeValidator(_parse_pairs)]
RoleMap = Annotated[dict[str, list[RoleName]], NoDecode, BeforeValidator(_parse_pairs)]
ScopeMap = Annotated[dict[str, list[ScopeName]], NoDecode, BeforeValidator(_parse_pairs)]

# These do nothing without an issuer. An operator who sets one believes that it guards the server.
NEED_AN_ISSUER = (
    "oidc_tenant",
    "required_claims",
    "role_map",
    "default_role",
    "scope_map",
    "default_scopes",
    "sign_in_client_id",
)


class AccessSettings(Topic):
    """Access"""

    signing_key: SecretStr | None = Field(default=None, min_length=32)
    """Signs local tokens, cursors and URLs; 32 characters or more. Without it, a key file is made."""
    ticket_seconds: float = Field(default=300, gt=0)
    """How long a ticket can open its stream."""
    oidc_issuer: str | None = None
    """Accept this issuer's tokens, and no local ones."""
    oidc_audience: str | None = None
    """The audience that the issuer's tokens must name. Required with an issuer."""
    oidc_jwks_url: str | None = None
    """Where the issuer's keys are. Without it, they are found by OIDC discovery."""
    oidc_cache_seconds: float = Field(default=300, gt=0)
    """How often the issuer's keys are fetched again, in the background."""
    oidc_tenant: str | None = None
    """The one tenant of all the issuer's users, as a UUID or a name. It needs `REPLAY_REQUIRED_CLAIMS`."""
    required_claims: Pairs = Field(default={})
    """Who may enter, as `claim=value,...`. A token needs each claim, with one of the values given for it."""
    audience_claim: str = "aud"
    """The claim that names the audience in a token with no `aud`, such as `client_id`."""
    user_claim: str = "sub"
    """The claim that names the user. In every claim name, a dot reaches into an object."""
    tenant_claim: str = "tenant_id"
    """The claim that holds the tenant's UUID or name, or a list of them with the default first."""
    role_claim: str = "role"
    """The claim that holds the role, or a list of which the highest counts."""
    group_claim: str | None = None
    """A second claim whose values are looked up in `REPLAY_ROLE_MAP`."""
    role_map: RoleMap = Field(default={})
    """The issuer's role and group names, as `theirs=ours,...`. Once it is set, no other name gives a role."""
    default_role: RoleName = "viewer"
    """The role of a token that names none."""
    scope_claim: str = "scope"
    """The claim that holds the scopes, as words or as a list. Of several, as in `scp,roles`, the first."""
    scope_map: ScopeMap = Field(default={})
    """The issuer's scope names, as `theirs=ours,...`."""
    default_scopes: Words = Field(default=[])
    """The scopes of a token that names none of Replay's."""
    sign_in_client_id: str | None = None
    """The viewer's client id at the issuer. With it, the viewer signs in through the issuer."""
    sign_in_client_secret: SecretStr | None = None
    """That client's secret, if it has one. It stays on the server."""
    sign_in_scope: str = "openid profile email"
    """The scopes that the viewer asks the issuer for."""
    sign_in_parameters: Pairs = Field(default={})
    """More parameters for the sign-in page, as `name=value,...`. `resource` goes with the code too."""
    sign_in_token: Literal["access_token", "id_token"] = "access_token"
    """Which of the issuer's tokens the viewer uses. `id_token` makes the client id an accepted audience."""

    @model_validator(mode="after")
    def _check_oidc(self) -> Self:
        uses_oidc = self.oidc_issuer or self.oidc_audience or self.oidc_jwks_url
        if uses_oidc and not (self.oidc_issuer and self.oidc_audience):
            raise ValueError("OIDC needs both REPLAY_OIDC_ISSUER and REPLAY_OIDC_AUDIENCE")
        for name in NEED_AN_ISSUER:
            if not uses_oidc and getattr(self, name) != AccessSettings.model_fields[name].default:
                raise ValueError(f"REPLAY_{name.upper()} needs REPLAY_OIDC_ISSUER")
        if self.oidc_tenant and not self.required_claims:
            raise ValueError(
                "REPLAY_OIDC_TENANT would admit everyone who has an account at the issuer; "
                "say who may enter with REPLAY_REQUIRED_CLAIMS, such as hd=example.com"
            )
        if self.group_claim and not self.role_map:
            raise ValueError("REPLAY_GROUP_CLAIM needs REPLAY_ROLE_MAP")
        for scope in self.default_scopes:
            if scope not in get_args(ScopeName):
                raise ValueError(f"REPLAY_DEFAULT_SCOPES: {scope!r} is not one of {get_args(ScopeName)}")
        return self
