# Written by `replay contracts generate`. Do not edit.
"""Route stubs: Access."""

from abc import abstractmethod

from replay_contracts import models, wire
from replay_contracts.base import CallT, Stubs
from replay_contracts.responses import (
    JsonResponse,
)


class PublishedAccessStubs(Stubs[CallT]):
    """The operations of the published API. Subclass this to serve those alone."""

    api = "access"


class AccessStubs(PublishedAccessStubs[CallT]):
    """Every operation, with Replay's extensions. Subclass this, and write every method."""

    @abstractmethod
    async def get_caller(self, call: CallT) -> models.Caller | JsonResponse[wire.Caller]:
        """GET /api/v1/access/me: Say what the server makes of the caller's token or API key."""

    @abstractmethod
    async def get_sign_in(self, call: CallT) -> models.SignIn | JsonResponse[wire.SignIn]:
        """GET /api/v1/access/sign-in: Say where a page sends its user to sign in."""

    @abstractmethod
    async def redeem_sign_in_code(
        self, call: CallT, *, body: models.SignInCode
    ) -> models.SignInToken | JsonResponse[wire.SignInToken]:
        """POST /api/v1/access/sign-in: Exchange the issuer's authorization code for a token."""
