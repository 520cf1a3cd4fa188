"""Issues local tokens, and verifies local or OIDC ones."""

import time
from base64 import b64decode
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import jwt

from replay_impl.auth.principal import ClaimNames, Grant, read_grant, unauthorized
from replay_impl.settings import Settings

if TYPE_CHECKING:
    from replay_impl.auth.oidc import IssuerKeys

LOCAL_ALGORITHM = "HS256"
MAX_CACHED_TOKENS = 10_000


def issue_token(key: bytes, *, tenant: str, user: str, role: str, scopes: Iterable[str], ttl: float) -> str:
    now = time.time()
    claims = {"sub": user, "tenant_id": tenant, "role": role, "scope": " ".join(scopes)}
    return jwt.encode(claims | {"iat": int(now), "exp": round(now + ttl)}, key, LOCAL_ALGORITHM)


def token_from_header(authorization: str | None) -> str:
    scheme, _, credentials = (authorization or "").partition(" ")
    token = credentials.strip()
    if scheme.lower() == "basic":
        try:
            token = b64decode(token, validate=True).rpartition(b":")[2].decode()
        except ValueError:
            raise unauthorized("invalid_token", "The Basic credentials are not valid base64.") from None
    if scheme.lower() not in ("bearer", "basic") or not token:
        raise unauthorized("missing_token", "Send a JWT as `Authorization: Bearer <token>`.")
    return token


class TokenVerifier:
    """Checks a token once, and remembers the result until the token or its issuer's keys expire."""

    def __init__(self, settings: Settings, local_key: bytes) -> None:
        self._settings = settings
        self._local_key = local_key
        self._verified: dict[str, tuple[Grant, float]] = {}
        self._names = ClaimNames()
        self._issuer: IssuerKeys | None = None
        if settings.oidc_issuer:
            from replay_impl.auth import oidc

            self._issuer = oidc.IssuerKeys(settings, on_withdrawal=self._verified.clear)
            self._names = ClaimNames(
                settings.user_claim, settings.tenant_claim, settings.role_claim, settings.scope_claim
            )

    async def verify(self, token: str) -> Grant:
        if (known := self._verified.get(token)) and time.time() < known[1]:
            return known[0]
        try:
            claims = await self._decode(token)
        except jwt.ExpiredSignatureError:
            raise unauthorized("expired_token", "The token has expired.") from None
        except jwt.InvalidIssuerError:
            detail = f"The token is not valid: its `iss` must be exactly {self._settings.oidc_issuer!r}."
            raise unauthorized("invalid_token", detail) from None
        except jwt.InvalidSignatureError:
            detail = "The token is not valid: it was altered, or signed with another key than this server's."
            raise unauthorized("invalid_token", detail) from None
        except (jwt.PyJWTError, TypeError, ValueError, OverflowError, RecursionError) as error:
            raise unauthorized("invalid_token", f"The token is not valid: {str(error)[:200]}") from None
        grant = read_grant(claims, self._names)
        good_until = min(int(claims["exp"]), self._issuer.fresh_until if self._issuer else float("inf"))
        if len(self._verified) >= MAX_CACHED_TOKENS:
            del self._verified[next(iter(self._verified))]
        self._verified[token] = (grant, good_until)
        return grant

    async def _decode(self, token: str) -> dict[str, Any]:
        # `iat` is not checked: it would refuse fresh tokens from a clock that runs a little ahead.
        options: Any = {"require": ["exp"], "verify_iat": False}
        if self._issuer is None:
            return jwt.decode(token, self._local_key, [LOCAL_ALGORITHM], options)
        header = jwt.get_unverified_header(token)
        key, algorithm = await self._issuer.key_for(header)
        issuer, audience = self._settings.oidc_issuer, self._settings.oidc_audience
        return jwt.decode(token, key, [algorithm], options, issuer=issuer, audience=audience)
