"""A client for Eurostat's dissemination API (SDMX 2.1, and its asynchronous delivery).

The API reports errors and queued requests as XML, compressed or not and under any HTTP status, so a reply is
classified by its body. Reference: Eurostat, Data Browser user guide, "API - Detailed guidelines".
"""

import html
import logging
import re
import time
from dataclasses import dataclass
from datetime import datetime
from typing import Final

import httpx
import tenacity

from lexisdb.errors import InputError, LexisError
from lexisdb.pipeline.readers.formats.archives import unpack_archive

MAX_REPLY_BYTES: Final = 256 * 1024**2
_LONGEST_PAUSE: Final = 300.0
_BUSY: Final = (408, 425, 429)
_PERIODS: Final = ("startPeriod", "endPeriod")

_log = logging.getLogger(__name__)


class FetchError(LexisError):
    """A dataset could not be downloaded."""


class TooLargeError(FetchError):
    """The same request may succeed in parts."""


class _TransientError(FetchError):
    """The same request may succeed later."""

    def __init__(self, message: str, pause: float = 0) -> None:
        super().__init__(message)
        self.pause = pause


class UnreachableError(_TransientError):
    """No connection: other datasets would fail too."""


@dataclass(frozen=True)
class RetryPolicy:
    """Pauses start at `pause` seconds and double. A queued request is given up after `queue` seconds."""

    attempts: int = 5
    pause: float = 2.0
    queue: float = 1800.0
    timeout: float = 120.0


class EurostatApi:
    def __init__(self, client: httpx.Client, retry_policy: RetryPolicy) -> None:
        self._client = client
        self._retry_policy = retry_policy

    def last_update(self, code: str) -> datetime | None:
        """When the dataset's figures last changed; None if Eurostat does not say."""
        try:
            reply = self._retrying()(self._get, f"sdmx/2.1/dataflow/ESTAT/{code.upper()}/1.0")
            for annotation in re.split(r"</(?:\w+:)?Annotation>", reply):
                if _element(annotation, "AnnotationType") == "UPDATE_DATA":
                    return datetime.fromisoformat(_element(annotation, "AnnotationTitle"))
        except UnreachableError:
            raise
        except (FetchError, ValueError) as error:
            _log.info("%s: its date of update is not known (%s)", code, error)
        return None

    def table(self, code: str, first: int | None = None, last: int | None = None) -> str:
        """The dataset as TSV, for these years; "" if it has none of them."""
        query = {"format": "TSV", "compressed": "true"}
        query |= {name: str(year) for name, year in zip(_PERIODS, (first, last), strict=True) if year is not None}
        return self._retrying()(self._extract, f"sdmx/2.1/data/{code.upper()}", query)

    def _retrying(self) -> tenacity.Retrying:
        back_off = tenacity.wait_exponential(self._retry_policy.pause, max=_LONGEST_PAUSE)

        def wait(state: tenacity.RetryCallState) -> float:
            error = state.outcome and state.outcome.exception()
            return max(back_off(state), min(getattr(error, "pause", 0), _LONGEST_PAUSE))

        def announce(state: tenacity.RetryCallState) -> None:
            _log.info("%s; trying again in %.0f s", state.outcome and state.outcome.exception(), state.upcoming_sleep)

        return tenacity.Retrying(
            retry=tenacity.retry_if_exception_type(_TransientError),
            stop=tenacity.stop_after_attempt(self._retry_policy.attempts),
            wait=wait,
            before_sleep=announce,
            reraise=True,
        )

    def _extract(self, path: str, query: dict[str, str]) -> str:
        reply = self._get(path, query)
        if reply.startswith("<") and re.search(r"<(?:\w+:)?queued[\s>]", reply):
            reply = self._collect(_element(reply, "id"))
        if reply and not _is_whole_table(reply):
            raise _TransientError("the reply is not a whole table")
        return reply

    def _collect(self, key: str) -> str:
        """Wait for a queued request. One that expired or failed must be made again, which the caller does."""
        if not re.fullmatch(r"[\w-]+", key):
            raise _TransientError("the request was queued under no usable key")
        _log.info("Eurostat has queued the request; waiting")
        give_up, pause = time.monotonic() + self._retry_policy.queue, self._retry_policy.pause
        while True:
            status = _element(self._poll(f"1.0/async/status/{key}"), "status")
            if status == "AVAILABLE":
                return self._poll(f"1.0/async/data/{key}")
            if status not in ("SUBMITTED", "PROCESSING"):
                raise _TransientError(f"the queued request ended as {status or 'unknown'}")
            if time.monotonic() > give_up:
                raise FetchError(f"the request is still queued after {self._retry_policy.queue / 60:.0f} minutes")
            time.sleep(pause)
            pause = min(2 * pause, 15 * self._retry_policy.pause)

    def _poll(self, path: str) -> str:
        """A transient error here must not put the request back at the end of the queue."""
        try:
            return self._retrying()(self._get, path)
        except _TransientError as error:
            raise FetchError(str(error)) from None

    def _get(self, path: str, query: dict[str, str] | None = None) -> str:
        body = bytearray()
        try:
            with self._client.stream("GET", path, params=query, timeout=self._retry_policy.timeout) as response:
                for chunk in response.iter_bytes():
                    body += chunk
                    if len(body) > MAX_REPLY_BYTES:
                        raise FetchError(f"the reply is over the limit of {MAX_REPLY_BYTES // 1024**2} MiB")
        except (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError) as error:
            raise UnreachableError(f"{self._client.base_url.host} cannot be reached ({error})") from None
        except httpx.RequestError as error:
            raise _TransientError(f"the connection failed ({error or type(error).__name__})") from None
        try:
            text = b"".join(member for _, member in unpack_archive(bytes(body))).decode("utf-8-sig", "replace").lstrip()
        except InputError as error:
            raise _TransientError(f"the reply {str(error).split('. ')[0]}") from None
        return _checked_reply(response, text)


def _checked_reply(response: httpx.Response, text: str) -> str:
    """The reply if it is no error; "" if it says that nothing matches."""
    status = response.status_code
    marked = text.startswith(("<", "{"))
    fault, reason = (_element(text, name) if marked else "" for name in ("faultcode", "faultstring"))
    if status == 413 or fault == "413" or (marked and re.search(r'EXTRACTION_TOO_BIG|"status":\s*413', text)):
        raise TooLargeError(reason or "the extraction is too large")
    if re.match(r"NO_RESULTS|No results", reason, re.IGNORECASE):
        return ""
    # Fault 150 is about a value outside the dataset. Years are the only values that are ever asked for.
    if marked and "INVALID_QUERY_DIMENSION_VALUE" in text and any(name in response.url.params for name in _PERIODS):
        return ""
    message = f"Eurostat answered {fault or status}: {reason[:300] or response.reason_phrase}"
    if status >= 500 or status in _BUSY or fault.startswith("5") or "DATA_NOT_YET_AVAILABLE" in reason:
        pause = response.headers.get("Retry-After", "")
        raise _TransientError(message, float(pause) if pause.isdecimal() else 0)
    if fault or not response.is_success:
        raise FetchError(message)
    if not text:
        raise _TransientError("the reply is empty")
    return text


def _element(xml: str, name: str) -> str:
    """The text of the first innermost element of that name, in any namespace."""
    found = re.search(rf"<(?:\w+:)?{name}(?:\s[^<>]*)?>([^<]*)</", xml)
    return html.unescape(found[1]).strip() if found else ""


def _is_whole_table(text: str) -> bool:
    heading, *lines = text.rstrip("\r\n").split("\n")
    width = heading.count("\t")
    return bool(re.match(r"[\w,]+\\TIME_PERIOD\b", heading)) and all(line.count("\t") == width for line in lines)
