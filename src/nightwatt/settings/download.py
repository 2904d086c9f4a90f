"""Where a source is downloaded from. The settings hold the names of secrets, never their values."""

import hashlib
import re
from typing import Annotated
from urllib.parse import parse_qsl, urlsplit

from pydantic import AfterValidator, Field, field_validator

from nightwatt.file_names import as_file_name
from nightwatt.settings.base import Name, NonNegative, Positive, Settings

DOWNLOADS = ".downloads"
ANSWERS = ".answers"
DATE = re.compile(r"(?<!\$)\{date *(?P<days>[+-] *\d{1,5})? *(?::(?P<format>[^{}]+))?\}")
SECRET = re.compile(r"\$\{(?P<name>[A-Za-z_]\w*)\}")

_NAMES_A_SECRET = re.compile(
    r"(api|app|access|subscription|^)[-_]?key$|token$|secret|passw|^authorization$|cookie"
)
_UNKNOWN_FIELD = re.compile(r"\{\w[^{}]*\}")


def _require_from_environment(name: str, value: str) -> None:
    if value and _NAMES_A_SECRET.search(name.lower()) and not SECRET.search(value):
        raise ValueError(
            f"'{name}' is a secret, and the settings are stored with each run; "
            "put it in an environment variable, and write ${NAME} here"
        )


def _checked_url(url: str) -> str:
    plain = DATE.sub("0", url)
    if unknown := _UNKNOWN_FIELD.search(SECRET.sub("0", plain)):
        raise ValueError(
            f"{unknown[0]} is not known; write {{date}}, {{date-7}}, {{date:%d.%m.%Y}} or ${{NAME}}"
        )
    parts = urlsplit(plain)
    if parts.scheme not in ("http", "https") or not parts.hostname:
        raise ValueError("should begin with https:// or http:// and a host; a file goes in `files`")
    for name, value in [("password", parts.password or ""), *parse_qsl(parts.query)]:
        _require_from_environment(name, value)
    return url


def _checked_address(address: str) -> str:
    if not re.fullmatch(r"https?://[^/?#@{}\s]+(/[^?#{}\s]*)?", address):
        raise ValueError("should be a scheme and a host, such as https://mirror.example.org:8443")
    return address


Url = Annotated[Name, AfterValidator(_checked_url)]
Address = Annotated[Name, AfterValidator(_checked_address)]


class Download(Settings):
    headers: dict[Name, str] = Field(default_factory=dict)
    timeout_seconds: Positive = 120.0  # for each attempt, from first to last
    retries: int = Field(3, strict=True, ge=0, le=10)
    retry_wait_seconds: NonNegative = 10.0  # doubled each time
    max_mb: Positive = 200.0
    max_wait_seconds: NonNegative = 600.0  # the longest Retry-After that is waited for

    @field_validator("headers")
    @classmethod
    def _hold_no_secret(cls, headers: dict[str, str]) -> dict[str, str]:
        for name, value in headers.items():
            _require_from_environment(name, value)
        return headers


def host_of(url: str) -> str:
    return urlsplit(DATE.sub("0", url)).hostname or ""


def file_of(path: str) -> str:
    """The file that a kept answer is a version of. Any other path is its own."""
    return path.partition(f"{ANSWERS}/")[0] if path.startswith(f"{DOWNLOADS}/") else path


def download_path(url: str) -> str:
    """The same whatever the dates, so each download is a new version of one file and history builds up."""
    undated = hashlib.sha256(DATE.sub("{date}", url).encode()).hexdigest()[:8]
    return f"{DOWNLOADS}/{as_file_name(host_of(url).replace('.', '-'))}-{undated}"
