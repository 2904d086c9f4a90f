"""The names of delivery periods: 2026, 2026-Q1, 2026-02 and 2026-W06, and as traders write them."""

import re
from datetime import date, timedelta

from nightwatt.readers.cells import MONTHS, tidy
from nightwatt.readers.faults import quoted

Span = tuple[date, date]  # the first day, and the day after the last

_YEAR = r"(?P<year>20\d\d|[0-6]\d)"
_FULL_YEAR = r"(?P<year>20\d\d)"
_PART = rf"(?:q(?P<quarter>[1-4])|(?:w|kw|cw|wk|week) ?(?P<week>\d\d?)|(?P<name>{'|'.join(MONTHS)}))"
_FORMS = (
    rf"(?:(?:cal|year|yr|y) ?{_YEAR})",
    _FULL_YEAR,
    rf"{_FULL_YEAR} ?{_PART}",
    rf"{_PART} ?{_YEAR}",
    rf"(?P<season>sum|summer|win|winter) ?{_YEAR}",
    rf"m?(?P<month>\d\d?) {_FULL_YEAR}",
    # A spreadsheet turns 2026-02 into the first of that month.
    rf"{_FULL_YEAR} m?(?P<month>\d\d?)(?: 01(?: 00:00:00)?)?",
)


def delivery_period(text: str, any_year: bool = False) -> Span:
    """Raises ValueError for a name that is none. Apr-03, which may be a day, needs `any_year`."""
    plain = re.sub(r"^0?1\.(?=\d\d?\.\d{4}$)", "", tidy(text).lower())
    plain = re.sub(r"[-/._' ]+", " ", plain)
    found = next(filter(None, (re.fullmatch(form, plain) for form in _FORMS)), None)
    try:
        if found and (any_year or int(found["year"]) >= 20):
            return _span(found.groupdict())
    except ValueError:
        pass
    cause = f"the delivery {quoted(text)} is not a period such as 2026, 2026-Q1, 2026-02 or 2026-W06"
    raise ValueError(f"{cause}; give any other in the columns first_day and last_day")


def _span(parts: dict[str, str | None]) -> Span:
    year = 2000 + int(parts["year"] or 0) % 100
    if week := parts.get("week"):
        monday = date.fromisocalendar(year, int(week), 1)
        return monday, monday + timedelta(days=7)
    first, months = 1, 12
    if quarter := parts.get("quarter"):
        first, months = 3 * int(quarter) - 2, 3
    elif season := parts.get("season"):
        first, months = 4 if season.startswith("sum") else 10, 6
    elif month := parts.get("name") or parts.get("month"):
        first, months = MONTHS.get(month) or int(month), 1
    more_years, after = divmod(first - 1 + months, 12)
    return date(year, first, 1), date(year + more_years, after + 1, 1)
