"""The answers that are kept in the home, so that new settings can read all of them again.

A download is one file, and each answer a version of it: `FILE.answers/NUMBER_FETCHED`. A service's answer
goes on with `_FIRST_LAST_finalN`: the days that it covers, and how many of them need no asking again.
"""

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

from nightwatt.errors import InputError
from nightwatt.market_calendar import Days
from nightwatt.settings.download import ANSWERS

_DAY = r"\d{4}-\d\d-\d\d"
_NAME = re.compile(rf"(\d+)_(\d{{8}}T\d{{6}}Z)(?:_({_DAY})_{_DAY}_final(\d+)(_empty)?)?")


@dataclass(frozen=True)
class Answer:
    path: str  # in the home
    number: int
    fetched_at: datetime
    final: Days | None
    is_empty: bool


@dataclass(frozen=True)
class Kept:
    home: Path
    file: str

    def answers(self) -> list[Answer]:
        """Oldest first."""
        folder = self.home / (self.file + ANSWERS)
        names = (_NAME.fullmatch(path.name) for path in folder.glob("*"))
        return sorted((self._answer(name) for name in names if name), key=lambda answer: answer.number)

    def paths(self) -> list[str]:
        """Of those with values. Earlier releases kept the last answer alone, under the file's own name."""
        alone = [self.file] if (self.home / self.file).is_file() else []
        return alone + [answer.path for answer in self.answers() if not answer.is_empty]

    def add(self, content: bytes) -> str:
        """Gives its path, which is that of the last answer if nothing has changed."""
        last = self.paths()[-1:]
        return last[0] if last and (self.home / last[0]).read_bytes() == content else self._write(content, "")

    def add_page(self, content: bytes, days: Days, final_days: int, is_empty: bool) -> str:
        return self._write(content, f"_{days.first}_{days.last}_final{final_days}{'_empty' * is_empty}")

    def _write(self, content: bytes, about: str) -> str:
        number = max((answer.number for answer in self.answers()), default=0) + 1
        path = f"{self.file}{ANSWERS}/{number:06}_{datetime.now(UTC):%Y%m%dT%H%M%SZ}{about}"
        target = self.home / path
        partial = target.with_name("answer.part")
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            try:
                partial.write_bytes(content)
                partial.replace(target)
            finally:
                partial.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"{target} cannot be written: {error.strerror}") from None
        return path

    def _answer(self, name: re.Match[str]) -> Answer:
        number, fetched, first, final_days, empty = name.groups()
        day = date.fromisoformat(first) if first else None
        final = Days(day, day + timedelta(int(final_days))) if day else None
        path = f"{self.file}{ANSWERS}/{name[0]}"
        return Answer(path, int(number), datetime.fromisoformat(fetched), final, bool(empty))
