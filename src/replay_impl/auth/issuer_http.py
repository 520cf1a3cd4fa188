"""Requests to the OIDC issuer."""

from collections.abc import Mapping
from typing import Any

import aiohttp

from replay_impl.base.proxies import proxy_for

FETCH_SECONDS = 5


class IssuerFailure(Exception):
    """The issuer gave no usable answer. The message holds no secret, so it may be logged."""


async def discover(issuer: str) -> Mapping[str, Any]:
    return await get_json(f"{issuer.rstrip('/')}/.well-known/openid-configuration")


def endpoint(discovery: Mapping[str, Any], name: str) -> str:
    url = discovery.get(name)
    if not isinstance(url, str) or not url.startswith(("https://", "http://")):
        raise IssuerFailure(f"its discovery document has no {name}")
    return url


async def get_json(url: str) -> Mapping[str, Any]:
    status, answer = await _request("GET", url)
    if status != 200:
        raise IssuerFailure(f"{_without_secrets(url)} answered with HTTP {status}")
    return answer


async def post_form(
    url: str, form: Mapping[str, str | list[str]], headers: Mapping[str, str]
) -> tuple[int, Mapping[str, Any]]:
    """A redirect is not followed, as it would take the client's secret elsewhere."""
    return await _request("POST", url, data=form, headers=headers, allow_redirects=False)


async def _request(method: str, url: str, **options: Any) -> tuple[int, Mapping[str, Any]]:
    timeout = aiohttp.ClientTimeout(total=FETCH_SECONDS)
    try:
        async with (
            aiohttp.ClientSession(timeout=timeout, proxy=proxy_for(url)) as session,
            session.request(method, url, **options) as response,
        ):
            answer = await _json_object(response)
    except aiohttp.ClientConnectorError as error:
        raise IssuerFailure(f"{_without_secrets(url)}: {error}") from None
    except (aiohttp.ClientError, TimeoutError, ValueError) as error:
        # Their text may quote the proxy's URL, with its password.
        raise IssuerFailure(f"{_without_secrets(url)}: {type(error).__name__}") from None
    if answer is None:
        raise IssuerFailure(f"{_without_secrets(url)} answered with HTTP {response.status} and no JSON")
    return response.status, answer


async def _json_object(response: aiohttp.ClientResponse) -> Mapping[str, Any] | None:
    try:
        answer = await response.json(content_type=None)
    except (ValueError, RecursionError):
        return None
    return answer if isinstance(answer, dict) else None


def _without_secrets(url: str) -> str:
    return url.partition("?")[0].rpartition("@")[2]
