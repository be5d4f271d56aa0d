"""Against a server of the test's own, on loopback."""

import shutil
import ssl
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import count
from types import SimpleNamespace

import pytest

from planner import InputError
from planner.geo import tile_cache, tiles
from planner.geo.tiles import TileSource

PNG = b"\x89PNG\r\n\x1a\n tile"
NOON, ONE_PM = "Mon, 01 Jan 2024 12:00:00 GMT", "Mon, 01 Jan 2024 13:00:00 GMT"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append((self.path, self.headers))
        status, headers, body = self.server.reply
        if status:  # else it hangs up
            self.send_response_only(status)
            for name, value in {"Content-Length": len(body), **headers}.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)


@pytest.fixture
def server(monkeypatch, tmp_path):
    monkeypatch.setenv("no_proxy", "*")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.reply = [], (200, {}, PNG)
        address = f"http://127.0.0.1:{server.server_port}"
        server.source = lambda path="/{z}/{x}/{y}.png": TileSource(address + path, tmp_path / "tiles")
        thread = threading.Thread(target=server.serve_forever, args=(0.005,))
        thread.start()
        yield server
        server.shutdown()
        thread.join()


def test_only_the_wanted_tile_is_requested_under_our_own_name(server):
    source = server.source("/{s}/{z}/{x}/{-y}{r}.png")
    assert [source.fetch(2, 1, 0), source.fetch(2, 4, 0), source.fetch(2, 0, -1)] == [PNG, None, None]
    ((path, headers),) = server.requests
    assert path == "/a/2/1/3.png"
    assert headers["User-Agent"].startswith("logistics-planner/")
    assert "Cache-Control" not in headers


@pytest.mark.parametrize(
    ("headers", "requests"),
    [
        ({}, 1),
        ({"Cache-Control": "public, max-age=60"}, 1),
        ({"Cache-Control": "max-age=60", "Age": "61"}, 2),
        ({"Cache-Control": "max-age=60", "Expires": "0"}, 1),
        ({"Cache-Control": "max-age=soon"}, 2),
        ({"Cache-Control": "no-cache, max-age=60"}, 2),
        ({"Cache-Control": "no-store"}, 2),
        ({"Date": NOON, "Expires": ONE_PM}, 1),
        ({"Expires": NOON}, 2),
        ({"Expires": "0"}, 2),
    ],
)
def test_the_disk_cache_obeys_the_headers(server, headers, requests):
    server.reply = (200, headers, PNG)
    assert [server.source().fetch(0, 0, 0) for _ in range(2)] == [PNG, PNG]
    assert len(server.requests) == requests


def test_an_expired_tile_is_asked_for_only_if_changed(server):
    server.reply = (200, {"Cache-Control": "max-age=0", "ETag": '"7"', "Last-Modified": NOON}, PNG)
    source = server.source()
    source.fetch(0, 0, 0)
    server.reply = (304, {"Cache-Control": "max-age=60"}, b"")
    assert [source.fetch(0, 0, 0), source.fetch(0, 0, 0)] == [PNG, PNG]
    _, (_, headers) = server.requests
    assert (headers["If-None-Match"], headers["If-Modified-Since"]) == ('"7"', NOON)


@pytest.mark.parametrize(("rule", "shown"), [("max-age=0", PNG), ("max-age=0, must-revalidate", None)])
def test_without_an_answer_an_old_tile_is_shown_if_allowed(server, rule, shown):
    server.reply = (200, {"Cache-Control": rule}, PNG)
    server.source().fetch(0, 0, 0)
    server.reply = (0, {}, b"")
    assert server.source().fetch(0, 0, 0) == shown


@pytest.mark.parametrize(
    "reply",
    [
        (0, {}, b""),
        (403, {}, PNG),
        (429, {"Retry-After": "120"}, b""),
        (200, {}, b"<html>Log in to the guest network</html>"),
        (200, {"Content-Length": 999}, PNG),
    ],
)
def test_after_a_failure_nothing_is_kept_and_the_server_is_left_alone(server, reply, tmp_path):
    server.reply, source = reply, server.source()
    assert [source.fetch(1, 0, 0), source.fetch(1, 1, 0)] == [None, None]
    assert len(server.requests) == 1
    assert "tile server" in source.problem
    assert not list(tmp_path.glob("tiles/*"))


def test_fetching_resumes_after_a_pause_or_a_missing_tile(server, monkeypatch):
    source = server.source()
    server.reply = (404, {}, b"")
    assert source.fetch(0, 0, 0) is None
    minutes = count(time.monotonic(), 60)
    monkeypatch.setattr(tiles, "time", SimpleNamespace(monotonic=lambda: next(minutes), time=time.time))
    server.reply = (500, {}, b"")
    assert source.fetch(0, 0, 0) is None
    server.reply = (200, {}, PNG)
    assert (source.fetch(0, 0, 0), source.problem, len(server.requests)) == (PNG, "", 3)


def test_a_damaged_or_unwritable_cache_only_costs_a_request(server, tmp_path):
    (tmp_path / "tiles").write_text("a file in the folder's place")
    assert server.source().fetch(0, 0, 0) == PNG
    (tmp_path / "tiles").unlink()
    server.source().fetch(0, 0, 0)
    next(tmp_path.glob("tiles/*")).write_bytes(b"\x83cut")
    assert (server.source().fetch(0, 0, 0), len(server.requests)) == (PNG, 3)


def test_threads_share_a_cache_that_stays_within_its_size(server, monkeypatch, tmp_path):
    monkeypatch.setattr(tile_cache, "MOST_BYTES", 300)
    source = server.source()
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda x: source.fetch(4, x, 0), range(16))) == [PNG] * 16
    assert server.source().fetch(4, 0, 1) == PNG  # a new start trims it
    assert 0 < sum(path.stat().st_size for path in tmp_path.glob("tiles/*")) < 400


@pytest.mark.parametrize(
    "template",
    [
        "",
        "file:///{z}/{x}/{y}",
        "http://127.0.0.1/{z}/{x}",
        "http://127.0.0.1/{z}/{x}/{y}?{key}",
        "http://[/{z}",
    ],
)
def test_an_unusable_address_is_refused(template):
    with pytest.raises(InputError, match="A tile address"):
        TileSource(template)


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
def test_an_untrusted_certificate_is_named(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    make = "openssl req -x509 -newkey rsa:2048 -nodes -keyout key -out certificate -subj /CN=tiles -addext"
    subprocess.run([*make.split(), "subjectAltName=IP:127.0.0.1"], cwd=tmp_path, check=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "certificate", tmp_path / "key")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.reply = [], (200, {}, PNG)
        server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.005,), daemon=True).start()
        address = f"https://127.0.0.1:{server.server_port}/{{z}}/{{x}}/{{y}}.png"
        source = TileSource(address, tmp_path / "tiles")
        try:
            assert source.fetch(0, 0, 0) is None
            assert "certificate" in source.problem
            if sys.platform == "linux":  # where this variable names the system's store
                monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "certificate"))
                assert TileSource(address, tmp_path / "tiles").fetch(0, 0, 0) == PNG
        finally:
            server.shutdown()
