"""Atomic publishing: one writer at a time works on a private copy, which replaces the warehouse by rename."""

import os
import shutil
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from uuid import uuid4

import duckdb
from filelock import FileLock, Timeout

from nightwatt.warehouse import FILE_NAME, WarehouseError
from nightwatt.warehouse.migrate import migrate
from nightwatt.warehouse.store import Store, attached

_DRAFTS = ".warehouse-drafts"


@dataclass
class Draft:
    store: Store
    _home: Path
    _copy: Path
    _withdrawn: list[str] = field(default_factory=list)
    is_partly_published: bool = False

    def write(self, name: str, text: str) -> None:
        """A file for the home, which is published with the warehouse or not at all."""
        (self._beside / name).parent.mkdir(parents=True, exist_ok=True)
        (self._beside / name).write_text(text, encoding="utf-8", newline="")

    def withdraw(self, name: str) -> None:
        """If the home has this file, it is renamed to `NAME.withdrawn` when the warehouse is published."""
        self._withdrawn.append(name)

    def publish_so_far(self) -> None:
        """As atomically as at the end, after which the writing goes on."""
        self.store.detach()
        _refuse_open_log(self._copy)
        self._publish(Path(shutil.copy(self._copy, self._copy.with_suffix(".so-far"))))
        self.store.attach(self._copy, read_only=False)

    @property
    def _beside(self) -> Path:
        return self._copy.parent / "files"

    def _publish(self, whole: Path) -> None:
        _replace_durably(whole, self._home / FILE_NAME)
        self.is_partly_published = True
        _publish_beside(self._beside, self._home, self._withdrawn)
        self._withdrawn.clear()


@contextmanager
def sole_writer(
    home: Path, wait_seconds: float = 0, tell: Callable[[str], object] = lambda waiting: None
) -> Iterator[None]:
    """The holder may take the lock again. The operating system frees it when its holder dies."""
    lock, holder = (
        FileLock(home.absolute() / ".warehouse.lock", is_singleton=True),
        home / ".warehouse.holder",
    )
    try:
        home.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(timeout=0)
        except Timeout:
            tell(f"wait for {_who(holder)}")
            lock.acquire(timeout=wait_seconds)
    except Timeout:
        raise WarehouseError(
            f"{home / FILE_NAME}: it is being written by {_who(holder)}; wait for that to end"
        ) from None
    except OSError as error:
        raise WarehouseError(f"{home}: cannot be used as the home: {error.strerror}") from None
    try:
        with _leaving_whole(home):
            since = f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC"
            holder.write_text(
                f"process {os.getpid()} on {socket.gethostname()}, since {since}", encoding="utf-8"
            )
        yield
    finally:
        if lock.lock_counter == 1:
            holder.unlink(missing_ok=True)
        lock.release()


def _who(holder: Path) -> str:
    try:
        return holder.read_text(encoding="utf-8") or "another run"
    except OSError:
        return "another run"


@contextmanager
def draft(home: Path) -> Iterator[Draft]:
    """A migrated copy of the warehouse, published if the block ends well. Hold `sole_writer` around it."""
    target, drafts = (home / FILE_NAME).absolute(), (home / _DRAFTS).absolute()
    # A new name each time: a killed writer's log would be replayed into the next file of the same name.
    copy, night = drafts / f"{uuid4().hex}.duckdb", None
    try:
        with _leaving_whole(home, lambda: bool(night and night.is_partly_published)):
            shutil.rmtree(drafts, ignore_errors=True)
            drafts.mkdir()
            if target.exists():
                _refuse_open_log(target)
                shutil.copy(target, copy)
            with attached(copy, read_only=False) as store:
                try:
                    migrate(store)
                except WarehouseError as error:
                    raise WarehouseError(f"{target}: {error}") from None
                yield (night := Draft(store, home.absolute(), copy))
                store.detach()
            _refuse_open_log(copy)
            night._publish(copy)
    finally:
        shutil.rmtree(drafts, ignore_errors=True)


def _publish_beside(folder: Path, home: Path, withdrawn: list[str]) -> None:
    moves = [(home / name, home / f"{name}.withdrawn") for name in withdrawn]
    moves += [(file, home / file.relative_to(folder)) for file in sorted(folder.rglob("*"))]
    for file, target in (move for move in moves if move[0].is_file()):
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            _replace_durably(file, target)
            target.with_name(f"{target.name}.withdrawn").unlink(missing_ok=True)
        except OSError as error:
            raise WarehouseError(
                f"{target}: the warehouse was published, but not this: {error.strerror}"
            ) from None


def _replace_durably(new: Path, target: Path) -> None:
    """Flushed first, or a power cut could leave the new name on a file that was never written."""
    with new.open("rb+") as file:
        os.fsync(file.fileno())
    new.replace(target)


def _refuse_open_log(database: Path) -> None:
    log = database.with_name(f"{database.name}.wal")
    if log.exists():
        raise WarehouseError(
            f"{log}: a client has written to the warehouse and not closed it; "
            "close it (or open and close it once), and use read-only connections"
        )


@contextmanager
def _leaving_whole(home: Path, is_partly_published: Callable[[], bool] = lambda: False) -> Iterator[None]:
    try:
        yield
    except (duckdb.Error, OSError) as error:
        outcome = (
            "only the first part of the run was published"
            if is_partly_published()
            else "nothing was published, and it is unchanged"
        )
        raise WarehouseError(f"{home / FILE_NAME}: {outcome}: {error}") from error
