"""What `Replay` and `AsyncReplay` have besides their APIs: an address, a token and two times."""

import os
from collections.abc import Mapping
from copy import copy
from functools import cached_property
from typing import Any, ClassVar, Self

import httpx

from .calls import PATIENCE_SECONDS, TIMEOUT_SECONDS


class Pools:
    """Each is made on first use, since that loads the certificates."""

    def __init__(self, arguments: Mapping[str, Any]) -> None:
        self._arguments = arguments

    @cached_property
    def blocking(self) -> httpx.Client:
        return httpx.Client(**self._arguments)

    @cached_property
    def nonblocking(self) -> httpx.AsyncClient:
        return httpx.AsyncClient(**self._arguments)


class Connection:
    def __init__(self, pools: Pools, timeout: float, patience: float) -> None:
        self.pools = pools
        self._timeout = timeout
        self.patience = patience

    def get_httpx_client(self) -> httpx.Client:
        return self.pools.blocking

    def get_async_httpx_client(self) -> httpx.AsyncClient:
        return self.pools.nonblocking


class Configured:
    _URL_VARIABLE: ClassVar[str]
    _TOKEN_VARIABLE: ClassVar[str]

    def __init__(
        self,
        url: str | None = None,
        token: str | None = None,
        *,
        timeout: float = TIMEOUT_SECONDS,
        patience: float = PATIENCE_SECONDS,
        headers: Mapping[str, str] | None = None,
        httpx_args: Mapping[str, Any] | None = None,
    ) -> None:
        """The address and the token come from the environment unless they are given.

        Args:
            timeout: The seconds that one try waits for the server.
            patience: For how many seconds a failed call is tried again, where that is safe. 0 means never.
            headers: Sent with every request.
            httpx_args: For httpx's client, such as `verify`, `proxy` or `transport`.
        """
        url = url or os.environ.get(self._URL_VARIABLE, "")
        if not url.startswith(("http://", "https://")):
            raise ValueError(
                f"Give the server's address, with http:// or https://, or set {self._URL_VARIABLE}."
            )
        token = (os.environ.get(self._TOKEN_VARIABLE, "") if token is None else token).strip()
        if not (token.isascii() and token.isprintable()):
            raise ValueError("The token has a character that no header can hold.")
        authorization = {"Authorization": f"Bearer {token}"} if token else {}
        arguments = {"base_url": url, "headers": {**authorization, **(headers or {})}, **(httpx_args or {})}
        self._url = httpx.URL(url).copy_with(userinfo=b"")
        self._connection = Connection(Pools(arguments), timeout, patience)

    def with_options(self, *, timeout: float | None = None, patience: float | None = None) -> Self:
        """A client with other times, for one call or many. It shares this one's connections."""
        other, own = copy(self), self._connection
        other._connection = Connection(
            own.pools,
            own._timeout if timeout is None else timeout,
            own.patience if patience is None else patience,
        )
        return other

    def __repr__(self) -> str:
        return f"{type(self).__name__}({str(self._url)!r})"


class Blocking(Configured):
    def close(self) -> None:
        """Closes the connections. Close the recorders first."""
        self._connection.get_httpx_client().close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Nonblocking(Configured):
    async def close(self) -> None:
        """Closes the connections. Close the recorders first."""
        await self._connection.get_async_httpx_client().aclose()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()
