"""The settings in the page on access, each with a token of that issuer's shape, from a mock issuer."""

import re
import shlex
import time

import pytest

from replay_impl.auth.principal import SCOPES
from replay_impl.auth.tenants import named_tenant
from tests.support.client import Client
from tests.support.issuer import sign
from tests.support.server import ROOT
from tests.support.workflows import frames, record

USER = "3c9e7a52-8f14-4d6b-a0c3-5e2b9d71f648"
DIRECTORY = "11111111-2222-4333-8444-555555555555"
APPLICATION = "aaaaaaaa-bbbb-4ccc-8ddd-eeeeeeeeeeee"

# For each issuer: an administrator's token, their tenant, and changes that make it an outsider's.
SHAPES = {
    "Keycloak": (
        {
            "iss": "https://sso.example.com/realms/acme",
            "aud": ["replay", "account"],
            "sub": USER,
            "typ": "Bearer",
            "azp": "replay",
            "scope": "openid profile email organization",
            "realm_access": {"roles": ["offline_access", "default-roles-acme", "owner"]},
            "resource_access": {"replay": {"roles": ["admin"]}, "account": {"roles": ["view-profile"]}},
            "organization": ["acme"],
        },
        named_tenant("acme"),
        [{"aud": "account"}, {"organization": None}],
    ),
    "Entra": (
        {
            "iss": f"https://login.microsoftonline.com/{DIRECTORY}/v2.0",
            "aud": APPLICATION,
            "sub": "pairwise-Xk3_9",
            "oid": USER,
            "tid": DIRECTORY,
            "azp": APPLICATION,
            "scp": "Recordings.ReadWrite",
            "roles": ["Replay.Admin"],
            "nbf": int(time.time()),
            "ver": "2.0",
        },
        DIRECTORY,
        [{"iss": f"https://sts.windows.net/{DIRECTORY}/"}, {"scp": "User.Read"}, {"roles": None}],
    ),
    "Auth0": (
        {
            "iss": "https://acme.eu.auth0.com/",
            "aud": ["https://replay.example.com", "https://acme.eu.auth0.com/userinfo"],
            "sub": USER,
            "azp": "CLIENT_ID",
            "scope": "openid profile email",
            "org_id": "org_Abc",
            "permissions": ["conversations:read", "conversations:write", "replay:admin"],
        },
        named_tenant("org_Abc"),
        [{"org_id": None}, {"permissions": []}],
    ),
    "Okta": (
        {
            "iss": "https://acme.okta.com/oauth2/default",
            "aud": "api://default",
            "ver": 1,
            "sub": "ada@example.com",
            "uid": USER,
            "cid": "CLIENT_ID",
            "scp": ["openid", "profile", "email"],
            "groups": ["Everyone", "Replay Users", "Replay Admins"],
        },
        named_tenant("acme"),
        [{"groups": ["Everyone"]}, {"cid": "another-application"}],
    ),
    "Cognito": (
        {
            "iss": "https://cognito-idp.eu-west-1.amazonaws.com/eu-west-1_Example",
            "sub": USER,
            "client_id": "CLIENT_ID",
            "token_use": "access",
            "scope": "openid profile email",
            "cognito:groups": ["replay-admins"],
            "username": "ada",
        },
        named_tenant("acme"),
        [{"cognito:groups": None}, {"client_id": "other"}, {"token_use": "id", "aud": "CLIENT_ID"}],
    ),
    "Google": (
        {
            "iss": "accounts.google.com",
            "aud": "CLIENT_ID.apps.googleusercontent.com",
            "azp": "CLIENT_ID.apps.googleusercontent.com",
            "sub": USER,
            "hd": "example.com",
            "email": "ada@example.com",
            "email_verified": True,
        },
        named_tenant("acme"),
        [{"hd": None}, {"hd": "example.org"}, {"email_verified": False}],
    ),
    "Clerk": (
        {
            "iss": "https://clerk.example.com",
            "azp": "https://app.example.com",
            "sub": USER,
            "sid": "sess_2x",
            "nbf": int(time.time()),
            "fva": [7, -1],
            "v": 2,
            "o": {"id": "org_2Abc", "rol": "admin", "slg": "acme"},
        },
        named_tenant("org_2Abc"),
        [{"o": None}, {"azp": "https://other.example.com"}, {"azp": None}],
    ),
    "Supabase": (
        {
            "iss": "https://PROJECT.supabase.co/auth/v1",
            "aud": "authenticated",
            "sub": USER,
            "role": "authenticated",
            "aal": "aal1",
            "is_anonymous": False,
            "app_metadata": {"provider": "email", "tenant": "acme", "replay_role": "admin"},
            "user_metadata": {"tenant": "other", "replay_role": "owner"},
        },
        named_tenant("acme"),
        [{"is_anonymous": True}, {"app_metadata": {"provider": "email"}}],
    ),
}


def documented(name):
    page = (ROOT / "docs/how-to/access.md").read_text()
    block = re.search(rf"^### {name}\n.*?^```\w*\n(.*?)^```", page, re.MULTILINE | re.DOTALL)[1]
    return dict(line.split("=", 1) for line in shlex.split(block))


# Other forms in which an issuer writes the same administrator's token.
VARIANTS = {
    "Keycloak": [{"organization": {"acme": {"id": USER}}}, {"organization": [{"acme": {}}]}],
    "Entra": [{"scp": None, "idtyp": "app"}],
}


@pytest.mark.parametrize("name", SHAPES)
def test_the_documented_settings_admit_a_member_and_no_outsider(serve, issuer, monkeypatch, name):
    claims, tenant, outsiders = SHAPES[name]
    for variable, value in documented(name).items():
        monkeypatch.setenv(variable, value)
    issuer.published = ["old", "new"]
    server = serve(oidc_jwks_url=f"{issuer.url}/keys")

    def holder(changes):
        key = "new" if name == "Supabase" else "old"  # Supabase signs with ES256.
        return Client(server, token=sign(claims | {"exp": time.time() + 600} | changes, key))

    for changes in [{}, *VARIANTS.get(name, [])]:
        me = holder(changes).get("/api/v1/access/me").json()
        assert (me["user"], me["tenant_id"], me["role"]) == (USER, tenant, "admin")
        assert me["scopes"] == list(SCOPES)
    record(holder({}), "run", frames(1))
    holder({}).delete("/api/v1/ledger/streams/workflows/run")
    for changes in [*outsiders, {"aud": "another-api"}, {"iss": "https://other.example.com"}]:
        assert holder(changes).get("/api/v1/ledger/streams", None).status_code in (401, 403), changes
