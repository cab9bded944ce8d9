"""HTTP to one daemon, with its refusals as typed errors."""

import contextlib
import hashlib
import http.client
import io
import ipaddress
import json
import re
import time
import urllib.request
from collections.abc import Mapping
from datetime import datetime
from typing import IO, Any
from urllib.parse import quote, urlencode, urlsplit

from ._errors import ApiError, Busy, Conflict, Error, Gone, Invalid, NoReplyYet, NotFound, Unauthorized, Unreachable
from ._json import to_json
from ._text import now, printable, quoted, rfc3339

_POLL_S = 0.5
_PART_BYTES = 1 << 20
_BYTES = "application/octet-stream"
_ERRORS: dict[int, type[ApiError]] = {
    **dict.fromkeys((400, 413, 422), Invalid),
    **dict.fromkeys((401, 403), Unauthorized),
    404: NotFound,
    409: Conflict,
    410: Gone,
}


class _Connection(http.client.HTTPConnection):
    def request(self, *arguments: Any, **options: Any) -> None:
        # A server may refuse an upload by its header and hang up. Its reply still says why.
        self.connect()
        with contextlib.suppress(BrokenPipeError, ConnectionResetError):
            super().request(*arguments, **options)


class _Handler(urllib.request.HTTPHandler):
    def http_open(self, req: urllib.request.Request) -> http.client.HTTPResponse:
        return self.do_open(_Connection, req)


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _host_of(url: str) -> str:
    with contextlib.suppress(ValueError):
        parts = urlsplit(url)
        is_plain = re.fullmatch(r"[!-~]+", url) and not re.search("[?#@]", url)
        if is_plain and parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
            return parts.hostname
    raise ValueError(f"the URL must be like http://127.0.0.1:8470, not {quoted(url)}")


def _parameter(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return rfc3339(value) if isinstance(value, datetime) else str(value)


def path_of(*segments: object) -> str:
    if "" in segments:
        raise ValueError("a name or id must not be empty")
    # Dots are encoded too where they are the whole name, or a proxy would take it for a folder.
    encoded = (quote(str(segment), safe="") for segment in segments)
    return "/v1/" + "/".join(part if part.strip(".") else part.replace(".", "%2E") for part in encoded)


class Transport:
    """Holds no connection, so threads may share it. It follows no redirect, which would leak the token."""

    def __init__(self, url: str, token: str | None, timeout: float, patience: float) -> None:
        self.url = url.rstrip("/")
        self.timeout = timeout
        self.patience = patience
        if token and not re.fullmatch(r"[!-~]+", token):
            raise ValueError("the token must be one word of ASCII")
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}
        self._opener = urllib.request.OpenerDirector()
        if not _is_loopback(_host_of(url)):
            self._opener.add_handler(urllib.request.ProxyHandler())
        self._opener.add_handler(_Handler())
        if urlsplit(url).scheme == "https":
            self._opener.add_handler(urllib.request.HTTPSHandler())

    def json(self, method: str, path: str, body: object = None, query: Mapping[str, object] | None = None) -> Any:
        content = None if body is None else io.BytesIO(to_json(body))
        return self._parsed(self.fetch(method, path, content, "application/json", query or {}, self.patience))

    def send_bytes(self, method: str, path: str, body: bytes, query: Mapping[str, object]) -> Any:
        return self._parsed(self.fetch(method, path, io.BytesIO(body), _BYTES, query, self.patience))

    def put_and_wait(self, kind: str, id: str, body: IO[bytes]) -> Any:
        """Waits for as long as the daemon is at work on it."""
        try:
            reply = self.put_upload(kind, id, body, True, self.patience)
        except NoReplyYet:
            reply = self.put_upload(kind, id, body, False, self.patience)  # Only a reply proves that it is stored.
        while reply["state"] == "queued" and self._is_at_work():
            time.sleep(_POLL_S)
            reply = self.json("GET", path_of(f"{kind}s", id))
        return reply

    def _is_at_work(self) -> bool:
        try:
            self.fetch("GET", "/readyz", None, "", {}, 0)
        except Busy as busy:
            return "paused" not in busy.detail
        return True

    def put_upload(self, kind: str, id: str, body: IO[bytes], wait: bool, patience: float) -> Any:
        path = path_of(f"{kind}s", id)
        key = self._send_in_parts(body, patience)
        query = {"wait": wait, "upload": key}
        reply = self._parsed(self.fetch("PUT", path, io.BytesIO() if key else body, _BYTES, query, patience))
        if not isinstance(reply, dict) or reply.get("id") != id or not {"state", "warnings"} <= reply.keys():
            raise self._stranger(f"its reply is not the {kind}")
        return reply

    def _send_in_parts(self, body: IO[bytes], patience: float) -> str | None:
        """Sends what the daemon lacks of a large body, and gives its key. The same body always has the same key."""
        if (size := body.seek(0, io.SEEK_END)) <= _PART_BYTES:
            return None
        digest = hashlib.sha256()
        body.seek(0)
        while part := body.read(_PART_BYTES):
            digest.update(part)
        offset = 0
        while offset < size:
            query, path = {"size": size, "offset": offset}, path_of("uploads", digest.hexdigest())
            try:  # The first part is empty, and only asks.
                reply = self._parsed(self.fetch("PUT", path, io.BytesIO(part), _BYTES, query, patience))
            except NotFound:  # An older daemon takes it whole.
                return None
            if not isinstance(reply, dict) or not isinstance(reply.get("bytes"), int):
                raise self._stranger("its reply is not that to a part of an upload")
            offset = body.seek(reply["bytes"])
            part = body.read(_PART_BYTES)
        return digest.hexdigest()

    def answers(self) -> bool:
        try:
            self.fetch("GET", "/healthz", None, "", {}, 0)
        except Error:
            return False
        return True

    def fetch(
        self, method: str, path: str, body: IO[bytes] | None, kind: str, query: Mapping[str, object], patience: float
    ) -> bytes:
        parameters = urlencode(
            [
                (name, _parameter(each))
                for name, value in query.items()
                for each in (value if isinstance(value, list) else [value])
                if each is not None
            ]
        )
        while True:
            try:
                return self._attempt(method, f"{self.url}{path}?{parameters}".rstrip("?"), body, kind)
            except Busy as busy:
                patience -= busy.retry_after
                if patience < 0:
                    raise
                time.sleep(busy.retry_after)

    def _attempt(self, method: str, url: str, body: IO[bytes] | None, kind: str) -> bytes:
        headers = dict(self._headers)
        if body is not None:
            headers |= {"Content-Type": kind, "Content-Length": str(body.seek(0, io.SEEK_END))}
            headers["Lastseen-Clock"] = rfc3339(now())
            body.seek(0)
        try:
            with self._opener.open(
                urllib.request.Request(url, body, headers, method=method), timeout=self.timeout
            ) as reply:
                content: bytes = reply.read()
        except TimeoutError as error:  # One while connecting or sending comes as a URLError.
            raise NoReplyYet(
                f"{self.url} took the request but has not answered in {self.timeout:g} s; it may still be at work on it"
            ) from error
        except (OSError, http.client.HTTPException) as error:
            reason = printable(getattr(error, "reason", error))
            raise Unreachable(f"no daemon answered at {self.url}: {reason}") from error
        if 200 <= reply.status < 300:
            return content
        raise self._refusal(reply, content)

    def _refusal(self, reply: http.client.HTTPResponse, content: bytes) -> Exception:
        detail = None
        if reply.headers.get_content_type() == "application/problem+json":
            with contextlib.suppress(ValueError, KeyError, TypeError):
                detail = str(json.loads(content)["detail"])
        if reply.status in (429, 503):
            busy = Busy(reply.status, detail or f"{self.url} is busy")
            if re.fullmatch(r"[0-9]{1,6}", seconds := reply.headers.get("Retry-After", "")):
                busy.retry_after = max(float(seconds), 0.1)
            return busy
        if detail is not None:
            return _ERRORS.get(reply.status, ApiError)(reply.status, detail)
        if reply.status == 413:
            return Invalid(413, f"a proxy in front of {self.url} takes no request of this size")
        return self._stranger(f"it answered {reply.status} {printable(reply.reason)}")

    def _parsed(self, content: bytes) -> Any:
        try:
            return json.loads(content)
        except ValueError:
            raise self._stranger("its reply is not JSON") from None

    def _stranger(self, sign: str) -> Unreachable:
        return Unreachable(f"what is at {self.url} is no lastseen daemon: {sign}")
