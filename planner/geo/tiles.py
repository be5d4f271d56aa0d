"""Street-map tiles from a server that the user names, fetched as OpenStreetMap's tile policy asks."""

import hashlib
import re
import ssl
import threading
import time
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError, URLError
from urllib.parse import urlsplit
from urllib.request import FTPHandler, HTTPSHandler, Request, build_opener

import truststore

from planner.domain.errors import InputError
from planner.domain.resources import cache_root
from planner.domain.version import VERSION
from planner.geo.tile_cache import CachedTile, TileCache, seconds_in, time_in

_CONNECTIONS = 2
_TIMEOUT_SECONDS = 5
_PAUSE_SECONDS = 30
_LARGEST_TILE = 4 * 2**20
_DEEPEST_ZOOM = 24
_IMAGE_STARTS = (b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"RIFF")


class TileSource:
    """`url_template` holds {z}, {x} and {y}. Nothing is requested but the tiles that `fetch` is asked for."""

    def __init__(self, url_template: str, cache_folder: Path | None = None) -> None:
        self._template = checked_template(url_template)
        self.offers_double = "{r}" in self._template
        """Whether the server has tiles of twice the pixels, for dense screens."""
        self._cache = TileCache(cache_folder or cache_root() / "tiles")
        self._agent = f"logistics-planner/{VERSION} (desktop application)"
        self._connections = threading.Semaphore(_CONNECTIONS)
        self._paused_until = 0.0
        self.problem = ""
        """Why the last request gave no tile, in words for the user; '' after a success."""

    def fetch(self, zoom: int, x: int, y: int, double: bool = False) -> bytes | None:
        """The image, or None if there is none to be had now. Blocks, and may be called from any thread."""
        if not (0 <= zoom <= _DEEPEST_ZOOM and 0 <= x < 2**zoom and 0 <= y < 2**zoom):
            return None
        url = self._template.replace("{r}", "@2x" if double else "")
        for name, value in {"z": zoom, "x": x, "y": y, "-y": 2**zoom - 1 - y}.items():
            url = url.replace(f"{{{name}}}", str(value))
        key = hashlib.sha256(url.encode()).hexdigest()[:32]  # the address may hold a secret key
        kept = self._cache.read(key)
        if kept and kept.fresh:
            return kept.image
        with self._connections:
            tile = self._download(url, kept) if time.monotonic() >= self._paused_until else None
        if tile:
            self._cache.write(key, tile)
            self.problem = ""
            return tile.image
        return kept.image if kept and kept.may_be_shown_stale else None

    def _download(self, url: str, kept: CachedTile | None) -> CachedTile | None:
        request = Request(url, headers={"User-Agent": self._agent, **(kept.conditions() if kept else {})})
        try:
            # The system's certificates: Python has none on a fresh Mac, and never a company's own.
            secure = HTTPSHandler(context=truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT))
            with build_opener(_NoFtp, secure).open(request, timeout=_TIMEOUT_SECONDS) as reply:
                image = reply.read(_LARGEST_TILE + 1)
                if image.startswith(_IMAGE_STARTS) and len(image) <= _LARGEST_TILE and not reply.length:
                    return CachedTile.received(image, reply.headers, {})
            self._pause("The tile server's answer is not a whole image. Check the address.")
        except HTTPError as refusal:
            refusal.close()
            if refusal.code == 304 and kept:
                return CachedTile.received(kept.image, refusal.headers, kept.headers)
            self.problem = f"The tile server answered with error {refusal.code}. Check the address."
            if refusal.code != 404:  # a server may well lack some tiles
                asked = refusal.headers["Retry-After"]
                self._pause(self.problem, seconds_in(asked) or (time_in(asked) or 0) - time.time())
        except (OSError, HTTPException, ValueError) as fault:
            self._pause(_in_words(fault))
        return None

    def _pause(self, problem: str, seconds: float = 0) -> None:
        self.problem = problem
        self._paused_until = time.monotonic() + max(seconds, _PAUSE_SECONDS)


def _in_words(fault: Exception) -> str:
    cause = fault.reason if isinstance(fault, URLError) else fault
    if isinstance(cause, ssl.SSLCertVerificationError):
        return (
            "This computer does not trust the tile server's certificate, so the offline map is shown. "
            "Check the address and the computer's date, or have the certificate added to the system's store."
        )
    if isinstance(cause, ssl.SSLError):
        return "No secure connection to the tile server can be made. Check the address."
    return "The tile server cannot be reached, so the offline map is shown."


def checked_template(url_template: str) -> str:
    """The template, ready for use. InputError says what is wrong with it."""
    template = url_template.strip().replace("{s}", "a").replace("{zoom}", "{z}")
    try:
        parts = urlsplit(template)
        on_the_web = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        on_the_web = False
    if not on_the_web or not re.fullmatch(r"[!-~]+", template):
        raise InputError("A tile address starts with https:// or http://, and has no spaces or accents.")
    if set(re.findall(r"\{(.*?)\}", template)) - {"r"} not in ({"z", "x", "y"}, {"z", "x", "-y"}):
        raise InputError("A tile address holds {z}, {x} and {y}, and nothing else in braces.")
    return template


class _NoFtp(FTPHandler):
    """urllib would follow a redirect to FTP."""

    def ftp_open(self, req: Request) -> None:  # type: ignore[override]
        return None
