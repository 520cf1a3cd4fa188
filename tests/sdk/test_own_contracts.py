"""An SDK from an OpenAPI document that knows nothing of Replay."""

import asyncio
import json
import sys
from importlib import import_module

import httpx
import pytest

from replay_impl.sdkgen.build import build
from replay_impl.sdkgen.sources import SdkError
from tests.sdk.running import HERE, compile_typescript, run
from tests.support.node import needs_node

pytestmark = pytest.mark.long

SHOP = HERE / "shop.yaml"
ORDER = {"id": "a/1", "placedAt": "2026-05-04T09:00:00Z", "state": "added later"}
TYPESCRIPT = """
import { Shop } from "./sdk/dist/index.js";

const fetch = async (request: Request) => {
  console.log(request.method, request.url, await request.text());
  const token = request.url.includes("pageToken") ? null : "2";
  return Response.json({ orders: [{ id: "a/1" }], nextPageToken: token });
};
const shop = new Shop({ url: "http://127.0.0.1/v2", fetch });
const orders = shop.orders.list({ state: ["open", "paid"], tag: ["a,b", "c"] });
for await (const order of orders) console.log(order.id);
await shop.orders.place({ id: "b" });
await shop.orders.getById("a/1", { class: 1 });
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("shop")
    assert build("python", out, contracts=SHOP, package="shop_client").startswith("Wrote")
    sys.path.append(str(out))
    yield out
    sys.path.remove(str(out))


@pytest.fixture
def shop(folder):
    return import_module("shop_client")


def answer(request):
    if request.url.path == "/v2/orders" and request.method == "GET":
        token = None if "pageToken" in request.url.params else "2"
        return httpx.Response(200, json={"orders": [ORDER], "nextPageToken": token})
    if request.url.path == "/v2/news":
        return httpx.Response(
            200, text="data: one\n\ndata: [DONE]\n\n", headers={"Content-Type": "text/event-stream"}
        )
    return (
        httpx.Response(409, json={"why": "sold out"})
        if request.method == "POST"
        else httpx.Response(200, json=ORDER)
    )


def test_it_pages_streams_and_refuses(shop, monkeypatch):
    requests = []
    transport = httpx.MockTransport(lambda request: requests.append(request) or answer(request))
    monkeypatch.setenv("SHOP_SERVER_URL", "http://127.0.0.1/v2")
    monkeypatch.setenv("SHOP_TOKEN", "theirs")
    monkeypatch.setenv("REPLAY_TOKEN", "ours")
    client = shop.Shop(httpx_args={"transport": transport})

    assert [each.to_dict() for each in client.orders.list(state=["open", "paid"], tag=["a,b", "c"])] == [
        ORDER
    ] * 2
    assert requests[1].url.query == b"state=open%2Cpaid&tag=a%2Cb&tag=c&pageToken=2"
    assert requests[1].headers["Authorization"] == "Bearer theirs"
    assert client.orders.get_by_id("a/1", class_=1).placed_at == ORDER["placedAt"]
    assert requests[-1].url.raw_path == b"/v2/orders/a%2F1?class=1"
    assert list(client.shop.get_news()) == ["one", "[DONE]"]
    with pytest.raises(shop.Refused) as refusal:
        asyncio.run(shop.AsyncShop(httpx_args={"transport": transport}).orders.place({"id": "b"}))
    assert (refusal.value.status, refusal.value.response.json()) == (409, {"why": "sold out"})
    assert json.loads(requests[-1].content) == {"id": "b"}


def test_the_documents_text_stays_text(shop, folder):
    assert '""" + 1 / 0 + """ */ \\' in shop.Shop("http://127.0.0.1").orders.place.__doc__
    readme = (folder / "README.md").read_text()
    assert "`orders.get_by_id`" in readme
    assert "eplay" not in readme


def test_it_passes_strict_mypy(folder):
    run(folder, sys.executable, "-m", "mypy", "--strict", "--no-warn-redundant-casts", "shop_client")


@needs_node
def test_typescript(tmp_path):
    build("typescript", tmp_path / "sdk", contracts=SHOP, package="shop_client")
    (tmp_path / "user.mts").write_text(TYPESCRIPT)
    compile_typescript(tmp_path, "user.mts")
    listing = "GET http://127.0.0.1/v2/orders?state=open%2Cpaid&tag=a%2Cb&tag=c"
    assert run(tmp_path, "node", "user.mjs").splitlines() == [
        f"{listing} ",
        "a/1",
        f"{listing}&pageToken=2 ",
        "a/1",
        'POST http://127.0.0.1/v2/orders {"id":"b"}',
        "GET http://127.0.0.1/v2/orders/a%2F1?class=1 ",
    ]


def test_a_faulty_document_is_refused_with_its_line(tmp_path):
    (tmp_path / "shop.yaml").write_text(SHOP.read_text().replace("schemas/Order'", "schemas/Gone'", 1))
    with pytest.raises(SdkError, match=r"shop\.yaml:\d+: .*Gone"):
        build("python", tmp_path / "out", contracts=tmp_path / "shop.yaml")
    assert not (tmp_path / "out").exists()
