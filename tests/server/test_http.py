import io

import httpx2
import pytest
from mcp import Client
from mcp.client.streamable_http import streamable_http_client

from musicweaver import Refusal
from musicweaver.server.web import Access
from support.clients import call, http_server, refusal
from support.signals import read, same_start
from support.songs import RATE

TOKEN = "a long secret"
BEARER = {"Authorization": f"Bearer {TOKEN}"}
DATA_ROUTES = [
    ("POST", "/mcp"),
    ("GET", "/mcp"),
    ("POST", "/api/cookie"),
    ("POST", "/api/tools/list_songs"),
    ("POST", "/api/uploads"),
    ("GET", "/api/songs/any/file"),
    ("GET", "/no/such/route"),
]


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    with http_server(home, "--allow-host", "studio.example", MUSICWEAVER_TOKEN=TOKEN) as address:
        yield address


@pytest.fixture
def http(url):
    with httpx2.Client(base_url=url, timeout=60, trust_env=False) as client:
        yield client


@pytest.mark.anyio
async def test_a_remote_client_uploads_edits_and_downloads(url, http, recording_path):
    name = '../<b>"x"\r\nSet-Cookie: 歌.wav'
    sent = http.post(
        "/api/uploads", params={"name": name}, content=recording_path.read_bytes(), headers=BEARER
    )
    async with (
        httpx2.AsyncClient(headers=BEARER, timeout=60, trust_env=False) as session,
        Client(streamable_http_client(f"{url}/mcp", http_client=session)) as client,
    ):
        assert "outside the folders" in await refusal(
            client, "open_recording", path=str(recording_path)
        )
        opened = await call(client, "open_recording", path=sent.json()["path"])
        edit = await call(client, "delete_section", song=opened["song"], section=2)

    route = f"/api/songs/{opened['song']}/file"
    whole = http.get(route, headers=BEARER)
    samples = read(io.BytesIO(whole.content))
    assert len(samples) / RATE == pytest.approx(edit["duration"], abs=0.02)
    assert same_start(samples, read(recording_path)) > RATE
    assert (
        whole.headers["content-disposition"]
        == "attachment; filename*=utf-8''b-x-set-cookie-%E6%AD%8C-r2.wav"
    )
    assert "set-cookie" not in whole.headers
    part = http.get(route, headers={**BEARER, "Range": "bytes=100-199"})
    assert (part.status_code, part.content) == (206, whole.content[100:200])


@pytest.mark.parametrize(("method", "route"), DATA_ROUTES)
def test_every_route_with_data_is_guarded(http, method, route):
    def status(**headers):
        return http.request(method, route, headers=headers).status_code

    assert status() == status(Authorization="Bearer wrong") == status(Cookie="musicweaver=x") == 401
    assert status(**BEARER, Origin="http://other.example") == status(**BEARER, Origin="null") == 403
    assert status(**BEARER, Host="other.example") == 403
    assert status(**BEARER, **{"Sec-Fetch-Site": "cross-site"}) == 403


def test_the_page_and_health_need_no_token(http):
    assert http.get("/health", headers={"Host": "studio.example"}).json() == {"status": "ok"}
    assert "script-src 'sha256-" in http.get("/").headers["content-security-policy"]


def test_the_cookie_only_reads(http):
    http.post("/api/cookie", headers=BEARER)
    assert "no song" in http.get("/api/songs/any/file").json()["error"]
    assert http.post("/api/tools/list_songs", json={}).status_code == 401


@pytest.mark.parametrize("chunked", [False, True])
def test_an_oversized_body_is_refused(http, chunked):
    body = b" " * (8 * 2**20 + 1)
    reply = http.post(
        "/api/tools/list_songs", content=iter([body]) if chunked else body, headers=BEARER
    )
    assert reply.status_code == 413


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "studio.example"])
def test_off_loopback_needs_a_token(host):
    with pytest.raises(Refusal, match="MUSICWEAVER_TOKEN"):
        Access.for_address(host, None)
    assert not Access.for_address(host, TOKEN).is_private


@pytest.mark.parametrize("depth", [150, 900, 100_000])
@pytest.mark.parametrize("route", ["/api/tools/apply_edits", "/mcp"])
def test_deeply_nested_json_is_a_bad_request(http, route, depth):
    body = f'{{"song": "any", "operations": {"[" * depth}{"]" * depth}}}'
    accepted = {"Accept": "application/json, text/event-stream", "Content-Type": "application/json"}
    assert http.post(route, content=body, headers=BEARER | accepted).status_code == 400
