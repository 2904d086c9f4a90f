"""Finding files in the inbox, and deciding which of them have to be read."""

import hashlib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath
from unicodedata import normalize

from nightwatt.errors import InputError
from nightwatt.services import service_path
from nightwatt.settings.download import download_path, file_of
from nightwatt.settings.quotes import QuoteSource
from nightwatt.settings.series import SeriesSettings, Source

# Hidden files, Excel's locks, and downloads that are still running.
_NOT_DATA = re.compile(r"(^|/)(\.|~\$)|\.(part|crdownload|tmp)$")


@dataclass(frozen=True)
class InboxFile:
    path: str  # within the inbox, with forward slashes
    sha256: str
    size_bytes: int


@dataclass(frozen=True)
class Batch:
    """A file that was loaded for a series or a market."""

    batch_id: int
    file_id: int
    recipe: str
    path: str
    sha256: str

    @property
    def file(self) -> str:
        return file_of(self.path)


def list_inbox(inbox: Path) -> list[str]:
    paths = (path.relative_to(inbox).as_posix() for path in inbox.rglob("*") if path.is_file())
    return sorted(path for path in paths if not _NOT_DATA.search(path))


def identify(inbox: Path, path: str) -> InboxFile:
    try:
        with (inbox / path).open("rb") as file:
            return InboxFile(path, hashlib.file_digest(file, "sha256").hexdigest(), file.tell())
    except OSError as error:
        raise InputError(f"{inbox / path}: cannot be read: {error.strerror}") from None


def matches(path: str, patterns: Iterable[str]) -> bool:
    """In any letter case. `*` stays within a folder's or file's name, and `**` stands for any folders."""
    return any(_matches(_parts(path), _parts(pattern)) for pattern in patterns)


def _parts(path: str) -> tuple[str, ...]:
    # macOS stores an umlaut as two characters.
    return PurePosixPath(normalize("NFC", path).lower().replace("\\", "/")).parts


def _matches(parts: Sequence[str], pattern: Sequence[str]) -> bool:
    if not parts or not pattern:
        return not parts and not pattern
    if pattern[0] == "**":
        return len(pattern) == 1 or any(_matches(parts[skip:], pattern[1:]) for skip in range(len(parts)))
    # A name such as "load [kW].csv" is also itself.
    return (parts[0] == pattern[0] or fnmatchcase(parts[0], pattern[0])) and _matches(parts[1:], pattern[1:])


def downloaded_file(source: Source, settings: SeriesSettings) -> str | None:
    """In the home."""
    return service_path(source, settings) if source.service else source.url and download_path(source.url)


def recipe(source: Source, settings: SeriesSettings, timezone: str) -> str:
    """A hash of all that bears on reading and validating a file. Defaults are left out, so that a later
    version's new setting does not disown the files that were loaded without it."""
    parts = (
        source.model_dump_json(
            exclude={"files", "url", "download", "since", "address"}, exclude_defaults=True
        ),
        settings.model_dump_json(exclude={"source", "max_age_days"}, exclude_defaults=True),
        timezone,
    )
    return fingerprint(parts)


def quotes_recipe(source: QuoteSource, timezone: str) -> str:
    return fingerprint([source.model_dump_json(exclude={"files"}, exclude_defaults=True), timezone])


def fingerprint(parts: Iterable[object]) -> str:
    return hashlib.sha256(repr(tuple(parts)).encode()).hexdigest()[:16]


def by_precedence(paths: Iterable[str]) -> list[str]:
    """The last name first: a later download or a correction is named like `prices (2)` or `prices_v10`."""

    def key(path: str) -> tuple[list[str], str]:
        stem = str(PurePosixPath(path).with_suffix(""))
        return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", stem)], path

    return sorted(set(paths), key=key, reverse=True)
