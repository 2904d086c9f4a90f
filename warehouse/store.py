"""A connection to one warehouse file, which runs the queries in sql/."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import duckdb
import polars as pl

from nightwatt import sql
from nightwatt.warehouse import FILE_NAME, WarehouseError

# The oldest DuckDB whose clients can open the file.
_STORAGE_VERSION = "v1.4.0"


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    """For the few statements that take no parameters."""
    return "'" + text.replace("'", "''") + "'"


class Store:
    def __init__(self, connection: duckdb.DuckDBPyConnection) -> None:
        self.connection = connection

    def attach(self, path: Path, *, read_only: bool) -> None:
        mode = "READ_ONLY" if read_only else f"STORAGE_VERSION {literal(_STORAGE_VERSION)}"
        self.connection.execute(
            f"ATTACH {literal(str(path))} AS nightwatt (TYPE DUCKDB, {mode}); USE nightwatt"
        )

    def detach(self) -> None:
        """Leaves the file whole, with no log beside it."""
        self.connection.execute("CHECKPOINT nightwatt; USE memory; DETACH nightwatt")

    def frame(self, query: str, **parameters: object) -> pl.DataFrame:
        rows: pl.DataFrame = self.connection.sql(sql.text(f"queries/{query}"), params=parameters).pl()
        return rows

    def value(self, query: str, **parameters: object) -> Any:
        """The first column of the first row, or None."""
        rows = self.connection.execute(sql.text(f"queries/{query}"), parameters).fetchall()
        return rows[0][0] if rows else None

    def execute(
        self, query: str, frames: Mapping[str, pl.DataFrame] | None = None, **parameters: object
    ) -> None:
        """Runs a statement that may read `frames` as tables."""
        with self._showing(frames or {}):
            self.connection.execute(sql.text(f"queries/{query}"), parameters)

    def append(self, table: str, rows: pl.DataFrame, **constants: object) -> None:
        """Adds `rows`, each with the same `constants`. Columns that are not given are null."""
        if rows.is_empty():
            return
        shared = "".join(f", ? AS {identifier(column)}" for column in constants)
        with self._showing({"incoming": rows}):
            statement = f"INSERT INTO {identifier(table)} BY NAME SELECT *{shared} FROM incoming"
            self.connection.execute(statement, list(constants.values()))

    def add(self, table: str, **row: object) -> None:
        columns, marks = ", ".join(map(identifier, row)), ", ".join("?" * len(row))
        self.connection.execute(
            f"INSERT INTO {identifier(table)} ({columns}) VALUES ({marks})", list(row.values())
        )

    def add_numbered(self, table: str, key: str, **row: object) -> int:
        """Adds a row whose `key` is the next free number, and gives that."""
        [(highest,)] = self.connection.execute(
            f"SELECT max({identifier(key)}) FROM {identifier(table)}"
        ).fetchall()
        number: int = (highest or 0) + 1
        self.add(table, **{key: number}, **row)
        return number

    def replace_series(self, table: str, series: str, rows: pl.DataFrame) -> None:
        self.connection.execute(f"DELETE FROM {identifier(table)} WHERE series = ?", [series])
        self.append(table, rows, series=series)

    @contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        self.connection.begin()
        try:
            yield
        except BaseException:
            self.connection.rollback()
            raise
        self.connection.commit()

    @contextmanager
    def _showing(self, frames: Mapping[str, pl.DataFrame]) -> Iterator[None]:
        for name, frame in frames.items():
            self.connection.register(name, frame.to_arrow())
        yield
        for name in frames:
            self.connection.unregister(name)


@contextmanager
def attached(path: Path, *, read_only: bool) -> Iterator[Store]:
    """Attaching to a fresh in-memory database, unlike connecting, never meets a cached, older file."""
    config: dict[str, Any] = {"autoinstall_known_extensions": False, "python_enable_replacements": False}
    with duckdb.connect(config=config) as connection:
        connection.execute("SET TimeZone = 'UTC'; SET enable_progress_bar = false")
        store = Store(connection)
        store.attach(path, read_only=read_only)
        yield store


@contextmanager
def published(home: Path) -> Iterator[Store]:
    """The last published warehouse, to read. It never blocks a run, and a run never changes it."""
    path = home / FILE_NAME
    if not path.is_file():
        raise WarehouseError(
            f"{path}: there is no warehouse; run a night first, or name its folder with --home"
        )
    try:
        with attached(path.absolute(), read_only=True) as store:
            yield store
    except duckdb.Error as error:
        raise WarehouseError(f"{path}: {error}") from None
