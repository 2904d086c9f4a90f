"""Downloading one answer. No message, log line or file repeats a secret."""

import asyncio
import logging
import os
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, date, datetime, timedelta
from email.utils import parsedate_to_datetime
from time import sleep
from urllib.parse import quote

import httpx

from nightwatt.errors import InputError
from nightwatt.market_calendar import MarketCalendar
from nightwatt.readers.faults import quoted
from nightwatt.settings.download import DATE, SECRET, Download, host_of

_MOST_REDIRECTS = 5
_WORTH_ANOTHER_TRY = (408, 425, 429, *range(500, 600))
# A shorter one may turn up among the values by chance.
_LEAST_MASKED_LENGTH = 12
_LOGGERS = ("httpx", "httpcore.connection", "httpcore.http11", "httpcore.proxy")
_GZIP_OR_ZLIB = zlib.MAX_WBITS | 32
_REFUSAL_BYTES = 16_384
_REASON = re.compile(r'<text>([^<]+)|"(?:reason|message|error)"\s*:\s*"([^"]+)|\A\s*([^<{\s].*)')

Tell = Callable[[str], None]


class PassingError(InputError):
    """A failure that another attempt may not meet. The server may say how long to wait."""

    def __init__(self, message: str, wait_seconds: float = 0.0) -> None:
        super().__init__(message)
        self.wait_seconds = wait_seconds


class RefusalError(InputError):
    """The server's last word."""

    def __init__(self, message: str, status: int = 0, body: bytes = b"") -> None:
        super().__init__(message)
        self.status, self.body = status, body


def download_patiently(
    url: str, settings: Download, day: date, calendar: MarketCalendar, tell: Tell
) -> bytes:
    for attempt in range(settings.retries):
        try:
            return download(url, settings, day, calendar)
        except PassingError as error:
            if error.wait_seconds > settings.max_wait_seconds:
                raise InputError(
                    f"{error}, and asks to wait {error.wait_seconds:.0f} s, which is longer than "
                    f"`download.max_wait_seconds` ({settings.max_wait_seconds:g})"
                ) from None
            wait = max(settings.retry_wait_seconds * 2**attempt, error.wait_seconds)
            tell(f"wait {wait:.0f} s for {host_of(url)}: {error}")
        sleep(wait)
    return download(url, settings, day, calendar)


def download(url: str, settings: Download, day: date, calendar: MarketCalendar) -> bytes:
    """One attempt at the whole answer, with `day` and the environment's secrets filled in."""
    secrets = _secrets([url, *settings.headers.values()])
    address = SECRET.sub(lambda found: quote(secrets[found["name"]], safe=""), with_dates(url, day, calendar))
    headers = {
        name: SECRET.sub(lambda found: secrets[found["name"]], value)
        for name, value in settings.headers.items()
    }
    # httpx's own errors quote the address, so none of them is passed on, even as a cause.
    try:
        with _unlogged():
            return _masked(asyncio.run(_get(address, headers, settings, secrets)), secrets)
    except TimeoutError:
        failure: InputError = PassingError(
            f"it took longer than `download.timeout_seconds` ({settings.timeout_seconds:g})"
        )
    except httpx.ConnectError as error:
        is_untrusted = "CERTIFICATE_VERIFY_FAILED" in str(error)
        failure = PassingError("its certificate is not trusted" if is_untrusted else "there is no connection")
    except (httpx.InvalidURL, httpx.LocalProtocolError, httpx.UnsupportedProtocol, UnicodeError):
        failure = InputError(f"the request to {host_of(url)} is malformed; check `url` and the headers")
    except (httpx.HTTPError, zlib.error):
        failure = PassingError("the answer was cut off")
    raise failure


def with_dates(url: str, day: date, calendar: MarketCalendar) -> str:
    def filled(found: re.Match[str]) -> str:
        own = day + timedelta(int((found["days"] or "0").replace(" ", "")))
        midnight: datetime = calendar.local(calendar.midnight(own))
        # The C library's %s would use the machine's clock.
        pattern = (found["format"] or "%Y-%m-%d").replace("%s", str(calendar.midnight(own)))
        return quote(midnight.strftime(pattern), safe="/:")

    return DATE.sub(filled, url)


def _secrets(templates: list[str]) -> dict[str, str]:
    names = {name for template in templates for name in SECRET.findall(template)}
    secrets = {name: os.environ.get(name, "").strip() for name in sorted(names)}
    if missing := [name for name, value in secrets.items() if not value]:
        raise InputError(f"the environment variable {missing[0]} is not set; set it where the flows run")
    return secrets


async def _get(address: str, headers: dict[str, str], settings: Download, secrets: dict[str, str]) -> bytes:
    """httpx's own time limit is for each read, which a server that drips never meets."""
    url = httpx.URL(address)
    async with (
        asyncio.timeout(settings.timeout_seconds),
        httpx.AsyncClient(timeout=None, headers={"Accept-Encoding": "gzip"}) as client,
    ):
        for _ in range(_MOST_REDIRECTS + 1):
            async with client.stream("GET", url, headers=headers) as response:
                if response.status_code == httpx.codes.OK:
                    return await _whole_body(response, settings)
                if response.next_request is None:
                    raise await _failure(response, secrets)
                before, url = url, response.next_request.url
            # httpx would hand every header but Authorization to the next host.
            is_upgrade = (before.scheme, url.scheme, url.host) == ("http", "https", before.host)
            if (url.scheme, url.netloc) != (before.scheme, before.netloc) and not is_upgrade:
                headers = {}
    raise InputError(f"it redirects more than {_MOST_REDIRECTS} times; check `url`")


async def _failure(response: httpx.Response, secrets: dict[str, str]) -> InputError:
    status = response.status_code
    answer = f"the server answered {status} {httpx.codes.get_reason_phrase(status)}".strip()
    if status in _WORTH_ANOTHER_TRY:
        return PassingError(answer, _seconds_to_wait(response.headers.get("Retry-After", "").strip()))
    body = b""
    with suppress(httpx.HTTPError, zlib.error):
        body = _masked(await _body(response, _REFUSAL_BYTES), secrets)
    # A server's own words may quote a key in a spelling that masking does not know.
    if not secrets and (reason := _REASON.search(body.decode(errors="replace"))):
        answer += f" ({quoted(reason[reason.lastindex or 0])})"
    is_unauthorised = status in (httpx.codes.UNAUTHORIZED, httpx.codes.FORBIDDEN)
    keys = f"the key in {' and '.join(secrets)}"
    remedy = keys if secrets and is_unauthorised else f"the address and {keys}" if secrets else "the address"
    return RefusalError(f"{answer}; check {remedy}", status, body)


def _seconds_to_wait(retry_after: str) -> float:
    """It is a number of seconds, or a time."""
    if re.fullmatch(r"[0-9]+(\.[0-9]+)?", retry_after):
        return float(retry_after)
    try:
        moment = parsedate_to_datetime(retry_after)
    except (ValueError, OverflowError):
        return 0.0
    return max((moment.replace(tzinfo=moment.tzinfo or UTC) - datetime.now(UTC)).total_seconds(), 0.0)


async def _whole_body(response: httpx.Response, settings: Download) -> bytes:
    most = int(settings.max_mb * 1e6)
    if len(body := await _body(response, most)) > most:
        raise InputError(
            f"it is larger than {settings.max_mb:g} MB; ask for fewer days, or see `download.max_mb`"
        )
    return body


async def _body(response: httpx.Response, most: int) -> bytes:
    """Stops once it is past `most` bytes. httpx would unpack without a limit, and not miss gzip's end."""
    is_packed = response.headers.get("Content-Encoding", "").lower() in ("gzip", "x-gzip", "deflate")
    body, unpacker = bytearray(), zlib.decompressobj(_GZIP_OR_ZLIB)
    async for chunk in response.aiter_raw():
        while is_packed and chunk and len(body) <= most:
            unpacker = zlib.decompressobj(_GZIP_OR_ZLIB) if unpacker.eof else unpacker
            body += unpacker.decompress(chunk, most + 1 - len(body))
            chunk = unpacker.unused_data
        body += chunk
        if len(body) > most:
            return bytes(body)
    if is_packed and not unpacker.eof:
        raise zlib.error
    return bytes(body)


def _masked(body: bytes, secrets: dict[str, str]) -> bytes:
    """Some servers repeat the request in their answer."""
    for secret in secrets.values():
        if len(secret) >= _LEAST_MASKED_LENGTH:
            body = body.replace(secret.encode(), b"***").replace(quote(secret, safe="").encode(), b"***")
    return body


@contextmanager
def _unlogged() -> Iterator[None]:
    def never(record: logging.LogRecord) -> bool:
        return False

    for name in _LOGGERS:
        logging.getLogger(name).addFilter(never)
    try:
        yield
    finally:
        for name in _LOGGERS:
            logging.getLogger(name).removeFilter(never)
