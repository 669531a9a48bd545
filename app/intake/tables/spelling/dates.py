"""Dates and times in their usual spellings, to ISO 8601."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {name[:size]: n for n, name in enumerate(_MONTHS.split(), 1) for size in (3, 4, None)}
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
_TIME = re.compile(
    r"(?:t|,? (?:at )?)(?P<hour>\d\d?)(?P<rest>:\d\d(?::\d\d(?:[.,]\d+)?)?) ?(?P<half>[ap])?(?:\.?m\.?)?"
    r" ?(?P<zone>z|utc|gmt)? ?(?P<offset>[+-]\d\d(?::?\d\d)?)?$"
)
_NUMERIC = re.compile(r"(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})\.?")
_WORDED = (
    re.compile(r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[- /]?(?P<month>[a-z]+)\.?[- /,]*(?P<year>\d{4}|\d\d)"),
    re.compile(r"(?P<month>[a-z]+)\.?[- ](?P<day>\d\d?)(?:st|nd|rd|th)?[-, ]+(?P<year>\d{4})"),
    re.compile(r"(?P<year>\d{4}) ?年 ?(?P<month>\d\d?) ?月 ?(?P<day>\d\d?) ?日"),
    re.compile(r"(?P<year>20\d\d)(?P<month>\d\d)(?P<day>\d\d)"),
)
_ANY_ORDER = "any"
# Shown by a time like 14:30-05:00, which cannot be a span.
_HAS_OFFSETS = "offsets"
# A spreadsheet's count of days, for the years 1982 to 2091.
_DAY_NUMBER, _DAY_ZERO = re.compile(r"[3-6]\d{4}(?:[.,]\d+)?", re.ASCII), datetime(1899, 12, 30)
# What databases and ERP systems write for "no date": zeros, or their first or last day.
_NO_DATE = re.compile(
    r"[-0./: T]+|.*(?<!\d)(?:0001|1753|1899|1900|9999)(?![\d:]).*"
    r"|(?:0001|1753|1899|1900|9999)\d{4}|1970-01-01.*|0?1[./]0?1[./]1970.*"
)


def is_no_date(cell: str) -> bool:
    return bool(
        _NO_DATE.fullmatch(re.sub(r"(?<=:\d\d)[.,]\d+|(?<=:\d\d) ?[+-]\d{4}$", "", cell[:80]))
    ) and not _DAY_NUMBER.fullmatch(cell)


def orders_shown(cells: Iterable[str]) -> set[str]:
    """Return the orders of day, month and year under which every cell can be read."""
    possible, marks = {"dmy", "mdy", "ymd"}, set()
    for cell in set(cells):
        if re.fullmatch(r"\d{4}-\d\d-\d\d \d\d:\d\d-(0\d|1[0-2]):[03]0", cell) and cell[-5:] <= cell[11:16]:
            marks = {_HAS_OFFSETS}
        found = _days(_split(cell, marks)[0])
        if found and _ANY_ORDER not in found:
            possible &= found.keys()
    return possible | marks


def to_iso(cell: str, shown: set[str], chosen: str | None) -> str:
    """`shown` holds the orders that suit the whole file, and `chosen` is the user's word."""
    if re.fullmatch(r"\d{8}T?\d{4,6}(Z|[+-]\d{4})?", cell):
        with suppress(ValueError):
            return datetime.fromisoformat(f"{cell[:8]}T{cell[8:].removeprefix('T')}").isoformat()
    if _DAY_NUMBER.fullmatch(cell):
        moment = _DAY_ZERO + timedelta(seconds=round(86_400 * float(cell.replace(",", "."))))
        return (
            moment.date().isoformat() if moment == datetime.combine(moment, datetime.min.time()) else moment.isoformat()
        )
    day_text, time = _split(cell, shown)
    found = _days(day_text)
    if not found:
        raise ValueError("which is not a date and time like 2026-03-24 14:30.")
    allowed = {chosen} if chosen else shown
    if not chosen and "." in day_text and "dmy" in shown:
        allowed = {"dmy"}  # Whoever writes dates with points puts the day first.
    days = sorted({day for order, day in found.items() if order == _ANY_ORDER or order in allowed})
    if not days:
        raise ValueError(
            f"which does not keep to {f'date_order={chosen}' if chosen else 'one order with the other dates'}."
        )
    if len(days) > 1:
        options = " or ".join(f"date_order={order}" for order in sorted(found.keys() & allowed))
        raise ValueError(f"which can be {days[0]} or {days[1]}. Say which with {options}.")
    try:
        return datetime.fromisoformat(f"{days[0]}T{time}").isoformat() if time else days[0].isoformat()
    except ValueError:
        raise ValueError("whose time of day does not exist.") from None


def _split(cell: str, shown: set[str]) -> tuple[str, str]:
    """Return the date as it is written, and the time in ISO 8601."""
    text = _WEEKDAY.sub("", " ".join(unicodedata.normalize("NFKC", cell[:80]).lower().replace("日", "日 ").split()))
    time = _TIME.search(text)
    # After just hours and minutes, "-10:00" may be the end of a span, such as 08:00-10:00.
    may_be_a_span = time and re.fullmatch(r"[^t].*\d:\d\d ?-\d\d(:\d\d)?", time[0]) and len(time["rest"]) == 3
    if time is None or (may_be_a_span and _HAS_OFFSETS not in shown):
        return text, ""
    hour = int(time["hour"])
    if time["half"] and hour <= 12:
        hour = hour % 12 + 12 * (time["half"] == "p")
    return text[: time.start()], f"{hour:02}{time['rest']}{time['offset'] or ('Z' if time['zone'] else '')}"


def _days(text: str) -> dict[str, date]:
    """Return the day under each order of its parts that can read it."""
    spellings: dict[str, tuple[str, str, str]] = {}
    if numeric := _NUMERIC.fullmatch(text):
        first, _, second, third = numeric.groups()
        spellings = {"dmy": (third, second, first), "mdy": (third, first, second), "ymd": (first, second, third)}
        if len(first) == 4:
            spellings = {_ANY_ORDER: spellings["ymd"]}
    elif worded := next(filter(None, (form.fullmatch(text) for form in _WORDED)), None):
        spellings = {_ANY_ORDER: (worded["year"], worded["month"], worded["day"])}
    found = {}
    for order, (year, month, day) in spellings.items():
        with suppress(ValueError):
            if len(year) in (2, 4) and len(day) <= 2:
                found[order] = date(
                    int(year) + 2000 * (len(year) == 2), _MONTH_NUMBERS.get(month) or int(month), int(day)
                )
    return found


def are_times_of_day(cells: set[str]) -> bool:
    return bool(cells) and all(
        re.fullmatch(r"\d\d?:\d\d(:\d\d(\.\d+)?)? ?([AP]M)?", cell, re.IGNORECASE) for cell in cells
    )
