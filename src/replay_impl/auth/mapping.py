"""Turns an issuer's claims into Replay's tenants, roles and scopes, as the settings say."""

from collections.abc import Mapping
from typing import Any

from replay_impl.auth.claims import find_claim, values, words
from replay_impl.auth.principal import ROLES, SCOPES, Grant, read_user, unauthorized
from replay_impl.auth.tenants import as_uuids, is_named_tenant, named_tenant, tenant_from
from replay_impl.base.problems import Problem
from replay_impl.settings.access import AccessSettings

Claims = Mapping[str, Any]


def read_issuer_grant(claims: Claims, settings: AccessSettings) -> Grant:
    _require_claims(claims, settings)
    return Grant(
        user=read_user(claims, settings.user_claim),
        tenants=_tenants(claims, settings),
        role=_role(claims, settings),
        scopes=_scopes(claims, settings),
        expires=int(claims["exp"]),
    )


def _require_claims(claims: Claims, settings: AccessSettings) -> None:
    for name, allowed in settings.required_claims.items():
        if set(allowed).isdisjoint(values(find_claim(claims, name))):
            detail = f"This account may not enter: the token's {name} claim has no value that is admitted."
            raise Problem(403, "not_admitted", detail)


def _tenants(claims: Claims, settings: AccessSettings) -> tuple[str, ...]:
    if settings.oidc_tenant:
        return (tenant_from(settings.oidc_tenant),)

    def refusal(reason: str) -> Problem:
        return unauthorized("invalid_token", f"The token's {settings.tenant_claim} claim {reason}.")

    claim = _names_of_organisations(find_claim(claims, settings.tenant_claim))
    uuids = as_uuids(words(claim))
    # Else whoever may choose an organisation's name could choose another organisation's UUID.
    if any(is_named_tenant(tenant) for tenant in uuids):
        raise refusal("holds the UUID of a named tenant, and must hold the name")
    if uuids:
        return uuids
    names = values(claim)
    if not names or isinstance(claim, bool) or not all(name.strip() for name in names):
        raise refusal("must hold a tenant's UUID or name")
    if any(as_uuids([name]) for name in names):
        raise refusal("must hold either UUIDs or names, not both")
    return tuple(named_tenant(name) for name in names)


def _names_of_organisations(claim: Any) -> Any:
    """Keycloak writes {"acme": {...}} in place of ["acme"] once it adds an id or attributes."""
    items = claim if isinstance(claim, list) else [claim]
    if all(
        isinstance(item, dict) and all(isinstance(each, dict) for each in item.values()) for item in items
    ):
        return [name for item in items for name in item]
    return claim


def _role(claims: Claims, settings: AccessSettings) -> str:
    claim = find_claim(claims, settings.role_claim)
    roles: list[str]
    if settings.role_map:
        names = values(claim)
        if settings.group_claim:
            names += values(find_claim(claims, settings.group_claim))
        roles = [role for name in names for role in settings.role_map.get(name, [])]
    else:
        roles = [name for name in words(claim) if name in ROLES]
    return max(roles, key=ROLES.index, default=settings.default_role)


def _scopes(claims: Claims, settings: AccessSettings) -> frozenset[str]:
    scopes: set[str] = set()
    for name in words(_first_claim(claims, settings.scope_claim)):
        scopes.update(settings.scope_map.get(name, [name]))
    if scopes.isdisjoint(SCOPES):
        scopes.update(settings.default_scopes)
    return frozenset(scopes)


def _first_claim(claims: Claims, names: str) -> Any:
    for name in [names, *names.split(",")]:  # One name may hold a comma itself.
        claim = find_claim(claims, name.strip())
        if claim is not None:
            return claim
    return None
