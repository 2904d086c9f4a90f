"""A backtest's own scratch warehouse, which takes the rounds' models and forecasts and is never published.

DuckDB's log keeps each finished round, so a backtest that is killed goes on from there.
"""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4

import duckdb

from nightwatt.warehouse import FILE_NAME, WarehouseError
from nightwatt.warehouse.migrate import migrate, require_known_format
from nightwatt.warehouse.store import Store, attached, literal, published

# The published warehouse may hold history whose files have left the inbox.
_INPUT_TABLES = (
    "runs",
    "files",
    "batches",
    "revisions",
    "series",
    "observations",
    "quote_revisions",
    "quotes",
)


class Scratch:
    """Hold `sole_writer` on `folder` around it."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder / "rounds"
        # A new name each time: a killed writer's log would be replayed into the next file of the same name.
        self._fresh = self._folder / "fresh" / f"{uuid4().hex}.duckdb"

    @contextmanager
    def fresh(self, home: Path) -> Iterator[Store]:
        """A new warehouse with the series of the one in `home`, and none of its models or results."""
        with self._keeping_rounds():
            shutil.rmtree(self._fresh.parent, ignore_errors=True)
            self._fresh.parent.mkdir(parents=True)
            with attached(self._fresh, read_only=False) as store:
                migrate(store)
                if (home / FILE_NAME).exists():
                    _copy_inputs(home, store)
                yield store
                store.detach()

    @contextmanager
    def resumed(self, made_from: str) -> Iterator[Store]:
        """The warehouse of an earlier attempt with this fingerprint, or else the fresh one."""
        kept = self._folder / made_from
        with self._keeping_rounds():
            if not any(kept.glob("*.duckdb")):
                kept.mkdir(exist_ok=True)
                self._fresh.rename(kept / self._fresh.name)
            with attached(next(kept.glob("*.duckdb")), read_only=False) as store:
                yield store

    def discard(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)

    @contextmanager
    def _keeping_rounds(self) -> Iterator[None]:
        try:
            yield
        except (duckdb.Error, OSError) as error:
            raise WarehouseError(
                f"{self._folder}: the backtest stopped: {error}; "
                "run it again to go on, or delete this folder to start afresh"
            ) from error


def _copy_inputs(home: Path, store: Store) -> None:
    with published(home) as source:
        try:
            require_known_format(source)
        except WarehouseError as error:
            raise WarehouseError(f"{home / FILE_NAME}: {error}") from None
        present = set(source.frame("columns")["table_name"])  # an older format lacks some
    path = literal(str((home / FILE_NAME).absolute()))
    store.connection.execute(f"ATTACH {path} AS published (TYPE DUCKDB, READ_ONLY)")
    for table in _INPUT_TABLES:
        if table in present:
            store.connection.execute(f"INSERT INTO {table} BY NAME FROM published.{table}")
    store.connection.execute("DETACH published")
