"""Loopback stand-ins for the data providers, which the real clients talk to.

One server plays all of them, under /ncep, /ndbc, /cpc, /soi, /cds and /era5_store. It serves the
test data, keeps a list of what it was asked, and misbehaves on demand.
"""

import hashlib
import json
import re
import threading
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

from waveatlas.config.downloads import ADDRESSES

STORE_VARIABLE = ADDRESSES["era5_store"][0]
WEB_PAGE = b"\n<!DOCTYPE html>\n<html><body><h1>Down for maintenance</h1></body></html>\n"


@dataclass
class Reply:
    status: int = 200
    body: bytes = b""
    headers: dict = field(default_factory=dict)


def json_reply(code, **content):
    return Reply(code, json.dumps(content).encode(), {"Content-Type": "application/json"})


def cut(reply):
    """Announce the whole length, and hang up halfway."""
    half = reply.body[: len(reply.body) // 2]
    return Reply(reply.status, half, reply.headers | {"Content-Length": len(reply.body)})


def cut_unannounced(reply):
    """Hang up halfway through a reply that never gave its length, so HTTP sees nothing wrong."""
    return Reply(200, reply.body[: len(reply.body) // 2], {"Content-Length": None})


def web_page(reply):
    return Reply(200, WEB_PAGE, {"Content-Type": "text/html"})


def status(code, **headers):
    return lambda reply: Reply(code, WEB_PAGE, {k.replace("_", "-"): v for k, v in headers.items()})


def _in_ranges(reply, headers):
    """Give a file a version, and only the part of it that was asked for."""
    version = f'"{hashlib.sha256(reply.body).hexdigest()[:8]}"'
    if "Range" not in headers or headers.get("If-Range") != version:
        return Reply(200, reply.body, {"ETag": version})
    start, size = int(re.fullmatch(r"bytes=(\d+)-", headers["Range"])[1]), len(reply.body)
    extent = {"ETag": version, "Content-Range": f"bytes {start}-{size - 1}/{size}"}
    return Reply(206, reply.body[start:], extent)


def noaa_files(real_data):
    """The test data at the addresses that NOAA gives it."""
    return {
        "/ncep/Monthlies/surface/slp.mon.mean.nc": real_data / "ncep" / "slp_monmean_NH.nc",
        "/cpc/tele_index.nh": real_data / "indices" / "tele_index.nh",
        "/ibtracs/ibtracs.NA.list.v04r01.csv": real_data / "tracks" / "ibtracs-1980-2024.csv.gz",
        "/soi/soi": real_data / "indices" / "soi.txt",
        **{f"/ndbc/historical/stdmet/{path.name}": path for path in (real_data / "ndbc").iterdir()},
    }


class Providers(ThreadingHTTPServer):
    def __init__(self, files, cds):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.files = dict(files)  # path on the server: bytes, or a file
        self.cds = cds
        self.store = None
        self.allows_ranges = False
        self.asked = []
        self.headers = []  # of each request
        self.sent = 0  # bytes
        self._faults = []

    @property
    def environment(self):
        """Variables that send every provider's requests here, past any proxy."""
        mirrors = {variable: f"{self.url}/{name}" for name, (variable, _) in ADDRESSES.items()}
        return {**mirrors, "no_proxy": "127.0.0.1", "NO_PROXY": "127.0.0.1"}

    def open_store(self, store, monkeypatch):
        """Serve ERA5's Zarr store too, and name it in the environment."""
        self.store = store
        monkeypatch.setenv(STORE_VARIABLE, self.environment[STORE_VARIABLE])
        return store

    def fail(self, pattern, fault, times=1):
        """Pass the next replies whose path matches `pattern` through `fault`."""
        self._faults += [(pattern, fault)] * times

    def count(self, pattern):
        return sum(bool(re.search(pattern, path)) for path in self.asked)

    def answer(self, method, path, headers, body):
        self.asked.append(path)
        self.headers.append(dict(headers))
        if self.cds and path.startswith("/cds/"):
            reply = self.cds.answer(f"{self.url}/cds", method, path[4:], headers, body)
        elif self.store and path.startswith("/era5_store/"):
            reply = self.store.answer(path.removeprefix("/era5_store"), headers)
        elif (content := self.files.get(path)) is not None:
            reply = Reply(200, content if isinstance(content, bytes) else content.read_bytes())
        else:
            reply = Reply(404, WEB_PAGE)
        if self.allows_ranges and reply.status == 200 and not reply.headers:
            reply = _in_ranges(reply, headers)
        for pattern, fault in self._faults:
            if re.search(pattern, path):
                self._faults.remove((pattern, fault))
                return fault(reply)
        return reply


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        reply = self.server.answer(self.command, urlsplit(self.path).path, self.headers, body)
        self.server.sent += len(reply.body)
        self.send_response(reply.status)
        for name, value in {"Content-Length": len(reply.body), **reply.headers}.items():
            if value is not None:
                self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(reply.body)

    do_POST = do_DELETE = do_GET

    def log_message(self, *arguments):
        pass


@contextmanager
def serving(files=(), cds=None, poll_seconds=0.01):
    with Providers(files, cds) as server:
        thread = threading.Thread(target=server.serve_forever, args=(poll_seconds,), daemon=True)
        thread.start()
        try:
            yield server
        finally:
            server.shutdown()
            thread.join()
