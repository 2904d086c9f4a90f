"""The folder `orders/` in the home. Whoever sends orders looks there, so its names say what is live."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from nightwatt.errors import InputError
from nightwatt.file_names import as_file_name

FOLDER = "orders"
ENDINGS = ("csv", "blocks.csv", "curves.json", "blocks.json")
_WITHDRAWN = ".withdrawn"
_NAME = re.compile(rf"([\w-]+)-(\d{{4}}-\d\d-\d\d)\.(?:{'|'.join(map(re.escape, ENDINGS))})")


def order_path(name: str, delivery: date, ending: str) -> str:
    """Within the home."""
    return f"{FOLDER}/{as_file_name(name)}-{delivery}.{ending}"


@dataclass(frozen=True)
class FiledOrder:
    file_name: str  # the study's, by `as_file_name`
    delivery: date


@dataclass(frozen=True)
class OrderFolder:
    home: Path

    def live(self, which: Callable[[FiledOrder], bool]) -> list[Path]:
        return [path for path, order in self._files("") if which(order)]

    def withdraw(self, which: Callable[[FiledOrder], bool]) -> list[Path]:
        """Gives the files as they were named. A rename needs no room, so it works on a full disk."""
        paths = self.live(which)
        for path in paths:
            try:
                path.replace(path.with_name(path.name + _WITHDRAWN))
            except OSError as error:
                raise InputError(
                    f"{path}: it is out of date, and cannot be withdrawn: {error.strerror}; "
                    "do not send it, and close any program that has it open"
                ) from None
        return paths

    def withdrawn(self) -> set[FiledOrder]:
        """Not those whose files were moved away, as they may be once they are sent."""
        gone, live = (
            {order for path, order in self._files(mark) if path.name.endswith(f"{order.delivery}.csv{mark}")}
            for mark in (_WITHDRAWN, "")
        )
        return gone - live

    def _files(self, mark: str) -> Iterator[tuple[Path, FiledOrder]]:
        for path in sorted((self.home / FOLDER).glob(f"*{mark}")):
            if found := _NAME.fullmatch(path.name.removesuffix(mark)):
                with suppress(ValueError):  # no date, and so not one of ours
                    yield path, FiledOrder(found[1], date.fromisoformat(found[2]))
