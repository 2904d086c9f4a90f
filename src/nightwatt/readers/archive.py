"""From a path to the bytes of one table or workbook, within stated limits."""

import gzip
import io
import lzma
import stat
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from nightwatt.readers.faults import listed, refusal

MAX_FILE_MB = 600
MAX_UNPACKED_MB = 250

ZIP = b"PK\x03\x04"
_GZIP = b"\x1f\x8b"
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
# zipfile raises RuntimeError for a password and for an unknown method of compression.
DAMAGED_ARCHIVE = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
)


def load(path: Path, member: str | None = None) -> bytes:
    """The file's bytes, out of their gzip or zip archive. A workbook stays whole."""
    return unpacked(path, read(path, MAX_FILE_MB), MAX_UNPACKED_MB, member)


def unpacked(path: Path, raw: bytes, most_mb: int, member: str | None = None) -> bytes:
    try:
        if raw.startswith(_GZIP):
            raw = gzip.GzipFile(fileobj=io.BytesIO(raw)).read(most_mb * 10**6 + 1)
            _check_unpacked(path, len(raw), most_mb)
        elif raw.startswith(ZIP):
            raw = _unzip(path, raw, most_mb, member)
        else:
            return raw
        if raw.startswith(ZIP) and not _is_workbook(_open_zip(path, raw, most_mb)):
            raise refusal(path, "there is an archive inside the archive; unpack it first")
    except DAMAGED_ARCHIVE as error:
        cause = f"the archive is cut off, damaged or locked ({error}); download it again"
        raise refusal(path, cause) from None
    return raw


def read(path: Path, most_mb: int) -> bytes:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise refusal(path, "this is a folder or a device; give the path of a file")
        if status.st_size > most_mb * 10**6:
            size = f"{status.st_size / 1e6:,.0f} MB"
            raise refusal(path, f"the file has {size}, and the limit is {most_mb} MB; split it by year")
        return path.read_bytes()
    except OSError as error:
        raise refusal(path, f"the file cannot be read: {error.strerror}; check the path") from None


def _open_zip(path: Path, raw: bytes, most_mb: int) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(raw))
    _check_unpacked(path, sum(entry.file_size for entry in archive.infolist()), most_mb)
    return archive


def _is_workbook(archive: zipfile.ZipFile) -> bool:
    return not _WORKBOOK_PARTS.isdisjoint(archive.namelist())


def _unzip(path: Path, raw: bytes, most_mb: int, member: str | None) -> bytes:
    archive = _open_zip(path, raw, most_mb)
    if _is_workbook(archive):
        return raw
    names = [n for n in archive.namelist() if not n.endswith("/") and PurePosixPath(n).name[:1] != "."]
    wanted = names
    if len(names) > 1:
        # DWD packs its data, "produkt_...", with a dozen files about the station.
        part = (member or "produkt_").casefold()
        wanted = [n for n in names if n == member] or [n for n in names if part in n.casefold()]
    if len(wanted) != 1:
        raise refusal(path, f"the archive holds {listed(names) or 'no file'}; choose one file with --sheet")
    with archive.open(wanted[0]) as packed:
        # Asking for the declared size keeps an entry that lies about it from unpacking further.
        return packed.read(archive.getinfo(wanted[0]).file_size)


def _check_unpacked(path: Path, size: int, most_mb: int) -> None:
    if size > most_mb * 10**6:
        cause = f"the archive unpacks to more than the limit of {most_mb} MB; unpack or split it"
        raise refusal(path, cause)
