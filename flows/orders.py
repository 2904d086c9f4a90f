"""The night's order files."""

from collections.abc import Mapping
from datetime import date, timedelta

from nightwatt.file_names import as_file_name
from nightwatt.warehouse.publish import Draft


class Orders:
    def __init__(self) -> None:
        self._texts: dict[str, str] = {}
        self._withdrawn: list[str] = []

    def place(self, name: str, as_of: date, texts: Mapping[str, str]) -> None:
        self._texts |= {_path(name, f"{as_of + timedelta(1)}.{end}"): text for end, text in texts.items()}

    def withdraw(self, name: str, as_of: date) -> None:
        """The file of an earlier run on the same day must not be sent for that of a run that failed."""
        self._withdrawn.append(_path(name, f"{as_of + timedelta(1)}.csv"))

    def put_into(self, night: Draft) -> None:
        for path, text in self._texts.items():
            night.write(path, text)
        for path in self._withdrawn:
            night.withdraw(path)


def _path(name: str, end: str) -> str:
    return f"orders/{as_file_name(name)}-{end}"
