# Written by `replay contracts generate`. Do not edit.
from typing import TypeAlias, TypedDict

from replay_contracts._wire.common import Uuid

DateTime: TypeAlias = str


class Caller(TypedDict):
    user: str
    tenant_id: Uuid
    role: str
    scopes: list[str]
    expires_at: DateTime | None


class SignIn(TypedDict):
    authorization_url: str | None


class SignInCode(TypedDict):
    code: str
    code_verifier: str
    redirect_uri: str
    nonce: str


class SignInToken(TypedDict):
    token: str
    expires_at: DateTime
