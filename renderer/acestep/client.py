"""ACE-Step 1.5's HTTP API: submit a task with its audio, poll it, and download the result."""

import math
import os
import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future, wait
from dataclasses import dataclass, field
from typing import Annotated, Any, Generic, Self, TypeVar

import httpx2
from pydantic import BaseModel, Field, Json, TypeAdapter, ValidationError
from tenacity import Retrying, retry_if_exception, stop_after_attempt, wait_exponential

from ...errors import Refusal
from ...progress import Progress

URL_SETTING = "MUSICWEAVER_ACESTEP_URL"
KEY_SETTING = "MUSICWEAVER_ACESTEP_KEY"
TIMEOUT_SETTING = "MUSICWEAVER_ACESTEP_TIMEOUT"

MAX_TRIES = 4
BACKOFF_S = 0.5
POLL_S = 0.5
_DEFAULT_TIMEOUT_S = 300.0  # a server may load its model on the first task
_CONNECT_S = 5.0
_TICK_S = 0.1  # between chances to cancel
_SPARE_BYTES = 1_000_000
_SUCCEEDED, _FAILED = 1, 2
_PASSING_STATUSES = (429, 500, 502, 503, 504)
_LOOPBACK = ("localhost", "127.0.0.1", "::1")

T = TypeVar("T")
_Timeout = Annotated[float, Field(gt=0, le=24 * 3600)]


class _Reply(BaseModel, Generic[T]):
    data: T | None = None
    error: str | None = None


class _Submitted(BaseModel):
    task_id: str


class _Output(BaseModel):
    file: str = ""
    progress: float = Field(default=0, allow_inf_nan=False)
    error: str | None = None


class _State(BaseModel):
    status: int
    result: Json[list[_Output]] | str | None = None

    @property
    def output(self) -> _Output:
        return self.result[0] if self.result and isinstance(self.result, list) else _Output()


@dataclass(frozen=True)
class Server:
    url: httpx2.URL
    key: str = field(repr=False)
    timeout_s: float
    """For one task, from its upload to its download."""

    @classmethod
    def from_settings(cls) -> Self:
        address, key, timeout = (
            os.environ.get(name, "").strip() for name in (URL_SETTING, KEY_SETTING, TIMEOUT_SETTING)
        )
        if not (key.isascii() and key.isprintable()):
            raise Refusal(f"{KEY_SETTING} holds a character that no key has. Set it again.")
        return cls(_checked_url(address), key, _checked_timeout_s(timeout))

    def refusal(self, fault: str, remedy: str = "") -> Refusal:
        if self.key:  # A server may quote it in an error.
            fault = fault.replace(self.key, "…")
        remedy = remedy or "Check its log and render again"
        return Refusal(
            f"The ACE-Step server at {self.url.netloc.decode()} {fault:.300}. "
            f"The song is unchanged. {remedy}, or leave `engine` out."
        )

    def run(self, fields: Mapping[str, str], wav: bytes, progress: Progress) -> bytes:
        """The audio file that the task makes of `wav`."""
        with httpx2.Client(
            base_url=self.url,
            headers={"Authorization": f"Bearer {self.key}"} if self.key else {},
            timeout=httpx2.Timeout(self.timeout_s, connect=_CONNECT_S),
            trust_env=self.url.host not in _LOOPBACK,  # no proxy can reach this machine's own
        ) as client:
            return _Task(self, client, progress).run(fields, wav)


class _Task:
    def __init__(self, server: Server, client: httpx2.Client, progress: Progress) -> None:
        self._server, self._client, self._progress = server, client, progress
        self._deadline = time.monotonic() + server.timeout_s
        self._share = 0.0

    def run(self, fields: Mapping[str, str], wav: bytes) -> bytes:
        upload = {"src_audio": ("source.wav", wav, "audio/wav")}
        task = self._post(_Reply[_Submitted], "/release_task", data=fields, files=upload).task_id
        while True:
            states = self._post(
                _Reply[list[_State]], "/query_result", json={"task_id_list": [task]}
            )
            status, output = states[0].status, states[0].output
            if status == _FAILED or (status == _SUCCEEDED and not output.file):
                raise self._server.refusal(f"failed: {output.error or 'it gives no reason'!r}")
            if status == _SUCCEEDED:
                return self._download(output.file, most_bytes=8 * len(wav))
            self._share = min(1.0, max(self._share, output.progress))
            self._sleep(POLL_S)

    def _download(self, link: str, most_bytes: int) -> bytes:
        try:
            # Only the path is taken, so that the key goes to no other host.
            path = "/" + httpx2.URL(link).raw_path.decode().lstrip("/")
        except httpx2.InvalidURL:
            raise self._not_ace_step() from None
        return self._request("GET", path, most_bytes)

    def _post(self, kind: type[_Reply[T]], path: str, **content: Any) -> T:
        body = self._request("POST", path, _SPARE_BYTES, **content)
        try:
            reply = kind.model_validate_json(body)
        except ValidationError:
            raise self._not_ace_step() from None
        if not reply.data:
            raise (
                self._server.refusal(f"says {reply.error!r}")
                if reply.error
                else self._not_ace_step()
            )
        return reply.data

    def _request(self, method: str, path: str, most_bytes: int, **content: Any) -> bytes:
        def send() -> bytes:
            with self._client.stream(method, path, **content) as response:
                body = bytearray()
                for chunk in response.iter_bytes():
                    body += chunk
                    if len(body) > most_bytes:
                        raise self._server.refusal("sent an answer that is far too long")
            if not response.is_success:
                said = body[:200].decode(errors="replace")
                raise httpx2.HTTPStatusError(said, request=response.request, response=response)
            return bytes(body)

        retrying = Retrying(
            retry=retry_if_exception(_may_pass),
            wait=wait_exponential(multiplier=BACKOFF_S),
            stop=stop_after_attempt(MAX_TRIES),
            sleep=self._sleep,
            reraise=True,
        )
        try:
            return retrying(self._watched, send)
        except httpx2.HTTPStatusError as error:
            raise self._rejected(error) from None
        except httpx2.ReadTimeout:
            raise self._too_slow() from None
        except httpx2.HTTPError:
            raise self._server.refusal(
                "cannot be reached, or broke off", f"Start it or correct {URL_SETTING}"
            ) from None

    def _watched(self, call: Callable[[], bytes]) -> bytes:
        """In a thread, so that a server that hangs cannot hold up a cancel or the deadline."""
        outcome: Future[bytes] = Future()

        def work() -> None:
            try:
                outcome.set_result(call())
            except Exception as error:
                outcome.set_exception(error)

        self._tick()
        threading.Thread(target=work, daemon=True).start()
        while not wait([outcome], _TICK_S).done:
            self._tick()
        return outcome.result()

    def _sleep(self, seconds: float) -> None:
        for _ in range(math.ceil(seconds / _TICK_S)):
            self._tick()
            time.sleep(min(seconds, _TICK_S))

    def _tick(self) -> None:
        self._progress(self._share, "Waiting for ACE-Step")
        if time.monotonic() > self._deadline:
            raise self._too_slow()

    def _too_slow(self) -> Refusal:
        fault = f"did not finish within {self._server.timeout_s:g} s"
        return self._server.refusal(fault, f"Raise {TIMEOUT_SETTING} or try later")

    def _not_ace_step(self) -> Refusal:
        return self._server.refusal(
            "does not answer as ACE-Step 1.5's API does",
            f"Set {URL_SETTING} to its API server and not its web page",
        )

    def _rejected(self, error: httpx2.HTTPStatusError) -> Refusal:
        status = error.response.status_code
        if status in (401, 403):
            return self._server.refusal(f"wants another key (HTTP {status})", f"Set {KEY_SETTING}")
        if status == 429:
            return self._server.refusal("is busy (HTTP 429)", "Try later")
        if error.request.method == "POST" and (status in (404, 405) or error.response.is_redirect):
            return self._not_ace_step()
        return self._server.refusal(f"answered HTTP {status}: {str(error)!r}")


def _may_pass(error: BaseException) -> bool:
    if isinstance(error, httpx2.HTTPStatusError):
        return error.response.status_code in _PASSING_STATUSES
    return isinstance(error, httpx2.TransportError)


def _checked_url(address: str) -> httpx2.URL:
    if not address:
        raise Refusal(
            f'The engine "acestep" needs an ACE-Step 1.5 API server, and {URL_SETTING} names none. '
            "Start one and set that to its address, or leave `engine` out."
        )
    try:
        url = httpx2.URL(address)
    except httpx2.InvalidURL:
        url = httpx2.URL()
    if url.scheme not in ("http", "https") or not url.host or (url.port or 0) > 65535:
        raise Refusal(f"{URL_SETTING} is not an address. Write it as http://HOST:PORT.")
    return url


def _checked_timeout_s(text: str) -> float:
    try:
        return TypeAdapter(_Timeout).validate_python(text or _DEFAULT_TIMEOUT_S)
    except ValidationError:
        raise Refusal(f"{TIMEOUT_SETTING} is {text!r:.40}. Give seconds, up to a day.") from None
