"""Loopback stand-ins for the data providers, which the real clients talk to.

One server plays all of them, under /ncep, /ndbc, /cpc, /soi and /cds. It serves the test data,
keeps a list of what it was asked, and misbehaves on demand.
"""

import json
import re
import threading
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

from waveatlas.config.downloads import ADDRESSES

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
    return Reply(200, reply.body[: len(reply.body) // 2], {"Content-Length": len(reply.body)})


def cut_unannounced(reply):
    """Hang up halfway through a reply that never gave its length, so HTTP sees nothing wrong."""
    return Reply(200, reply.body[: len(reply.body) // 2], {"Content-Length": None})


def web_page(reply):
    return Reply(200, WEB_PAGE, {"Content-Type": "text/html"})


def status(code, **headers):
    return lambda reply: Reply(code, WEB_PAGE, {k.replace("_", "-"): v for k, v in headers.items()})


def noaa_files(real_data):
    """The test data at the addresses that NOAA gives it."""
    return {
        "/ncep/Monthlies/surface/slp.mon.mean.nc": real_data / "ncep" / "slp_monmean_NH.nc",
        "/cpc/tele_index.nh": real_data / "indices" / "tele_index.nh",
        "/soi/soi": real_data / "indices" / "soi.txt",
        **{f"/ndbc/historical/stdmet/{path.name}": path for path in (real_data / "ndbc").iterdir()},
    }


class Providers(ThreadingHTTPServer):
    def __init__(self, files, cds):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.files = dict(files)  # path on the server: bytes, or a file
        self.cds = cds
        self.asked = []
        self._faults = []

    @property
    def environment(self):
        """Variables that send every provider's requests here, past any proxy."""
        mirrors = {variable: f"{self.url}/{name}" for name, (variable, _) in ADDRESSES.items()}
        return {**mirrors, "no_proxy": "127.0.0.1", "NO_PROXY": "127.0.0.1"}

    def fail(self, pattern, fault, times=1):
        """Pass the next replies whose path matches `pattern` through `fault`."""
        self._faults += [(pattern, fault)] * times

    def count(self, pattern):
        return sum(bool(re.search(pattern, path)) for path in self.asked)

    def answer(self, method, path, headers, body):
        self.asked.append(path)
        if path.startswith("/cds/"):
            reply = self.cds.answer(f"{self.url}/cds", method, path[4:], headers, body)
        elif (content := self.files.get(path)) is not None:
            reply = Reply(200, content if isinstance(content, bytes) else content.read_bytes())
        else:
            reply = Reply(404, WEB_PAGE)
        for pattern, fault in self._faults:
            if re.search(pattern, path):
                self._faults.remove((pattern, fault))
                return fault(reply)
        return reply


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        reply = self.server.answer(self.command, urlsplit(self.path).path, self.headers, body)
        self.send_response(reply.status)
        for name, value in {"Content-Length": len(reply.body), **reply.headers}.items():
            if value is not None:
                self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(reply.body)

    do_POST = do_GET

    def log_message(self, *arguments):
        pass


@contextmanager
def serving(files=(), cds=None):
    with Providers(files, cds) as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True)
        thread.start()
        try:
            yield server
        finally:
            server.shutdown()
            thread.join()
