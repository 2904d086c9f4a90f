"""Dates in any usual spelling, several in one column too, and the order of their day and month."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise, product

from nightwatt.readers.cells import MONTHS
from nightwatt.readers.faults import CellError, quoted
from nightwatt.settings.reading import DateOrder

EPOCH = date(1970, 1, 1).toordinal()
_WEEKDAY = re.compile(r"^(?:mo|tu|we|th|fr|sa|su|di|mi|do|so|man|ti|on|to|lø|sø)[a-z]*\.?,? +")
_NUMERIC = re.compile(r"(\d{1,4})([-/.]) ?(\d\d?)[-/.] ?(\d{1,4})\.?")
_NAMED = "named"


@dataclass(frozen=True)
class DateRules:
    order: DateOrder | None = None  # as the user gave it
    usual_order: DateOrder | None = None  # as the publisher writes it; a spreadsheet may have changed it
    daily: bool = False  # whether rows are known to follow day by day
    year: int | None = None  # replaces every year, in a typical year
    like: int | None = None  # a day next to the first, when these are the ends of periods already read


def parse_dates(texts: Sequence[str], rules: DateRules, warnings: list[str]) -> list[int]:
    """Days since 1970 for distinct lower-case dates, which come in the file's order."""
    spellings: dict[str, dict[int, tuple[int, int, int]]] = defaultdict(dict)
    for row, text in enumerate(texts):
        found = _fields(text, rules.year)
        if found is None:
            raise CellError(row, f"{quoted(text)} is not a date; write it as 2024-12-31")
        spellings[found[0]][row] = found[1]
    if len(spellings) > 6:
        raise CellError(0, "the dates are spelt in too many ways; write them all as 2024-12-31")
    choices = [_readings(name, dates, texts, rules, len(spellings) > 1) for name, dates in spellings.items()]
    readings: dict[tuple[int, ...], tuple[str, ...]] = {}
    for choice in product(*(readings.items() for readings in choices)):
        days = {row: day for _, part in choice for row, day in part.items()}
        readings.setdefault(
            tuple(days[row] for row in range(len(texts))), tuple(order for order, _ in choice)
        )
    chosen = _choose(readings, texts, rules, len(spellings) > 1)
    if "ydm" in readings[chosen]:
        warnings.append(
            "a spreadsheet swapped day and month in the dates up to the 12th; they were swapped back"
        )
    return list(chosen)


def proven_order(cells: Iterable[str]) -> DateOrder | None:
    """The order of day and month that a number above 12 shows, among dates with slashes or hyphens."""
    found = re.findall(r"(?<![\d/-])(\d\d?)[/-](\d\d?)[/-]\d\d", " ".join(cells))
    day_first, month_first = (any(int(pair[i]) > 12 for pair in found) for i in (0, 1))
    return None if day_first == month_first else "dmy" if day_first else "mdy"


def _fields(text: str, year: int | None) -> tuple[str, tuple[int, int, int]] | None:
    """The name of a date's spelling and its three numbers, in the order written unless that is certain."""
    text = _WEEKDAY.sub("", text)
    if found := _NUMERIC.fullmatch(text):
        spelling = "iso" if len(found[1]) == 4 else found[2]
        return spelling, (int(found[1]), int(found[3]), int(found[4]))
    if found := re.fullmatch(r"(\d{4})-?(\d\d)(\d\d)|(\d{4})-(\d\d)|(\d\d?)[/.](\d{4})", text):
        numbers = [int(group) for group in found.groups() if group]
        y, m, *d = numbers[::-1] if found[6] else numbers
        return _NAMED, (y, m, d[0] if d else 1)
    if year and (found := re.fullmatch(r"(\d\d?)([/.])(\d\d?)\.?", text)):
        return found[2], (int(found[1]), int(found[3]), year)
    return _named_month(text)


def _named_month(text: str) -> tuple[str, tuple[int, int, int]] | None:
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=\d)(?:st|nd|rd|th)\b", "", text))
    numbers = [int(digits) for digits in re.findall(r"[0-9]{1,5}", text)]
    if len(words) != 1 or words[0] not in MONTHS or len(numbers) not in (1, 2):
        return None
    if len(numbers) == 1:
        # "Jan 24" may be a month or a day with no year.
        return (_NAMED, (numbers[0], MONTHS[words[0]], 1)) if numbers[0] > 31 else None
    day, year = numbers[::-1] if numbers[0] > 31 else numbers
    return _NAMED, (year, MONTHS[words[0]], day)


def _day(fields: tuple[int, int, int], order: str, fixed_year: int | None) -> int | None:
    year, month, day = (fields[order.index(part)] for part in "ymd")
    if year < 100:
        year += 2000 if year < 70 else 1900
    try:
        return date(fixed_year or year, month, day).toordinal() - EPOCH if 1900 <= year <= 2200 else None
    except ValueError:
        return None


def _readings(
    spelling: str, dates: dict[int, tuple[int, int, int]], texts: Sequence[str], rules: DateRules, mixed: bool
) -> dict[str, dict[int, int]]:
    """The orders under which all dates of one spelling exist, with the days that each gives."""
    if spelling in ("iso", _NAMED):
        # A spreadsheet that expects the month first converts only the dates that it can, and swaps those.
        orders = ["ymd", "ydm"] if mixed and spelling == "iso" and not rules.order else ["ymd"]
    elif rules.order:
        orders = [rules.order]
    else:
        orders = ["dmy"] if spelling == "." else ["dmy", "mdy"]
    tried = {
        order: {row: _day(fields, order, rules.year) for row, fields in dates.items()} for order in orders
    }
    valid = {
        order: {row: day for row, day in days.items() if day is not None} for order, days in tried.items()
    }
    whole = {order: days for order, days in valid.items() if len(days) == len(dates)}
    if not whole or list(whole) == ["ydm"]:
        order = orders[0] if "ymd" in orders else max(valid, key=lambda order: len(valid[order]))
        row = next(row for row in dates if row not in valid[order])
        cause = f"{quoted(texts[row])} is not a date from 1900 to 2200 in the order {order}"
        raise CellError(row, f"{cause}; correct it, or give --date-order")
    return whole


def _choose(
    readings: dict[tuple[int, ...], tuple[str, ...]], texts: Sequence[str], rules: DateRules, mixed: bool
) -> tuple[int, ...]:
    """Under the wrong order, days that follow each other jump by months."""
    travel = {days: sum(abs(b - a) for a, b in pairwise(days)) for days in readings}
    best, *others = sorted(readings, key=lambda days: travel[days])
    if not others:
        return best
    if (like := rules.like) is not None:
        return min(readings, key=lambda days: (abs(days[0] - like) > 1, travel[days]))
    follows = any(abs(b - a) == 1 for a, b in pairwise(best))
    if (rules.daily or mixed) and follows and travel[others[0]] - travel[best] >= max(20, travel[best] / 4):
        return best
    unswapped = [days for days, orders in readings.items() if "ydm" not in orders]
    usual = [days for days in unswapped if set(readings[days]) <= {rules.usual_order, "ymd"}]
    if len(unswapped) == 1 or usual:
        return (usual or unswapped)[0]
    row = next(row for row, (a, b) in enumerate(zip(*unswapped[:2], strict=True)) if a != b)
    one, other = (f"{date.fromordinal(days[row] + EPOCH):%d %B %Y}".lstrip("0") for days in unswapped[:2])
    cause = (
        f"{quoted(texts[row])} may be {one} or {other}: the file does not show if day or month comes first"
    )
    raise CellError(row, f"{cause}; give --date-order dmy or --date-order mdy")
