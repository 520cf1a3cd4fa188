"""From an issuer's names to Replay's tenants, roles and scopes."""

import pytest

from replay_impl.auth.principal import LOCAL_TENANT, READ_SCOPE, SCOPES, WRITE_SCOPE
from replay_impl.base.problems import SetupError
from replay_impl.settings import load_settings
from tests.support.issuer import TENANT
from tests.support.workflows import frames, record, run_path

ME = "/api/v1/access/me"
PAGE = run_path("run", "replay/events")
ORG_ABC = "7e4a471c-5292-850c-8dc3-d4f18f1e7f31"  # Stored data depends on this value.
OIDC = {"oidc_issuer": "http://127.0.0.1:1", "oidc_audience": "replay"}


@pytest.fixture
def caller(serve, issuer):
    """Starts a server, and gives a function from a token's claims to what the server makes of them."""

    def start(**settings):
        server = serve(**issuer.settings, **settings)
        return lambda expect=200, **claims: issuer.client(server, **claims).get(ME, expect).json()

    return start


def test_a_name_is_one_stable_tenant_of_its_own(serve, issuer):
    server = serve(**issuer.settings)

    def member_of(tenant):
        return issuer.client(server, tenant_id=tenant)

    record(member_of("org_Abc"), "run", frames(1))
    member_of("org_Abc").get(PAGE)
    names = ["org_Abc", "org_abc", "org_Abc ", "org_Abc Ltd", f"{LOCAL_TENANT} Ltd", "é", "\ud800", 42]
    tenants = [member_of(name).get(ME).json()["tenant_id"] for name in names]
    assert tenants[0] == ORG_ABC
    assert len({*tenants, LOCAL_TENANT}) == len(names) + 1
    member_of("org_abc").get(PAGE, 404)
    member_of("org_Abc Ltd").get(PAGE, 403, {"X-Tenant-Id": ORG_ABC})

    both = member_of(["org_other", "org_Abc"])
    both.get(PAGE, 404)
    both.get(PAGE, 200, {"X-Tenant-Id": ORG_ABC})
    for wrong in (ORG_ABC, ORG_ABC.upper(), ["org_Abc", TENANT], "", " ", [], None, True, {"id": "org_Abc"}):
        member_of(wrong).get(PAGE, 401)


def test_a_fixed_tenant_admits_only_those_whom_the_rule_names(caller):
    me = caller(oidc_tenant="org_Abc", required_claims="hd=a.example, hd=b.example, email_verified=true")
    assert me(hd="a.example", email_verified=True)["tenant_id"] == ORG_ABC  # The token's own is ignored.
    assert me(hd=["x", "b.example"], email_verified=True, tenant_id=None)["tenant_id"] == ORG_ABC
    for wrong in (None, "c.example", "A.example", "not a.example", {"a.example": 1}):
        assert me(403, hd=wrong, email_verified=True)["code"] == "not_admitted"
    for wrong in (None, False, 1):
        assert "email_verified" in me(403, hd="a.example", email_verified=wrong)["detail"]


def test_with_no_mapping_only_replays_own_claims_give_rights(caller):
    me = caller()
    plain = me(role=None, scope=None, groups=["admin"], roles=["owner"], scp=list(SCOPES), expect=403)
    assert plain["code"] == "insufficient_scope"
    for role in (None, "Admin", "org:admin", ["admins"], {"admin": True}):
        assert me(role=role, groups=["admin"], roles=["owner"])["role"] == "viewer"
    assert me(role="printer admin")["role"] == "admin"
    assert me(tenant_id=f"{TENANT.upper()} {LOCAL_TENANT}")["tenant_id"] == TENANT


def test_roles_and_groups_are_mapped_and_the_highest_counts(caller):
    role_map = '{"Replay Admins": "admin", "guest": "viewer", "Admins": "owner"}'
    me = caller(role_map=role_map, group_claim="groups", default_role="member")
    assert me(role="guest", groups=["Everyone", "Replay Admins"])["role"] == "admin"
    assert me(role="Replay Admins")["role"] == "admin"
    assert me(role="guest")["role"] == "viewer"  # The default is no floor.
    assert me(role="owner", groups=["owner", "admins"])["role"] == "member"


def test_scopes_are_mapped_and_have_a_default(caller):
    scope_map = f"api/all={READ_SCOPE},api/all={WRITE_SCOPE},api/write={WRITE_SCOPE}"
    me = caller(scope_map=scope_map, default_scopes=READ_SCOPE)
    assert me(scope="openid api/all")["scopes"] == list(SCOPES)
    assert me(scope=[READ_SCOPE, "api/write"])["scopes"] == list(SCOPES)
    assert me(scope="openid")["scopes"] == me(scope=None)["scopes"] == [READ_SCOPE]
    me(403, scope="api/write")


def test_a_claim_name_reaches_keys_that_hold_dots(caller):
    me = caller(role_claim="access.my.app.roles", tenant_claim="https://acme.example/org.id")
    organisation = {"tenant_id": None, "https://acme.example/org": {"id": "org_Abc"}}
    found = me(access={"my": {"x": 1}, "my.app": {"roles": ["admin"]}}, **organisation)
    assert (found["role"], found["tenant_id"]) == ("admin", ORG_ABC)
    # The path that takes each dot as a step wins.
    access = {"my.app": {"roles": ["owner"]}, "my": {"app": {"roles": ["member"]}}}
    assert me(access=access, **organisation)["role"] == "member"


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"oidc_issuer": "http://127.0.0.1:1"}, "REPLAY_OIDC_AUDIENCE"),
        (OIDC | {"oidc_tenant": TENANT}, "REPLAY_REQUIRED_CLAIMS"),
        (OIDC | {"oidc_tenant": TENANT, "required_claims": "{}"}, "REPLAY_REQUIRED_CLAIMS"),
        (OIDC | {"required_claims": "hd"}, "REPLAY_REQUIRED_CLAIMS: 'hd' is not name=value"),
        (OIDC | {"required_claims": '{"hd": []}'}, "REPLAY_REQUIRED_CLAIMS"),
        (OIDC | {"role_map": "boss=king"}, "REPLAY_ROLE_MAP"),
        (OIDC | {"role_map": "{"}, "REPLAY_ROLE_MAP"),
        (OIDC | {"scope_map": "all=everything"}, "REPLAY_SCOPE_MAP"),
        (OIDC | {"default_scopes": "read"}, "REPLAY_DEFAULT_SCOPES"),
        (OIDC | {"group_claim": "groups"}, "REPLAY_ROLE_MAP"),
        ({"required_claims": "hd=a.example"}, "needs REPLAY_OIDC_ISSUER"),
    ],
)
def test_a_wrong_setting_stops_the_start_and_is_named(settings, named):
    with pytest.raises(SetupError, match=named):
        load_settings(**settings)
