"""Dates as monitoring records hold them. One that has two readings is refused."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta

from elastolayer.inputs.limits import MAX_WORD_LENGTH

# In English, German, French, Dutch and Spanish, cut short or in full.
_MONTHS = (
    "jan(?:uary|uar|uari|v|vier)?|ene(?:ro)?",
    "feb(?:ruary|ruar|ruari|rero)?|f[ée]vr?(?:ier)?",
    "mar(?:ch|s|zo)?|märz?|mrz|mrt|maart",
    "apr(?:il)?|avr(?:il)?|abr(?:il)?",
    "mayo?|mai|mei",
    "jun(?:e|i|io)?|juin",
    "jul(?:y|i|io)?|juil(?:let)?",
    "aug(?:ust|ustus)?|août|ago(?:sto)?",
    "sep(?:t|tember|tembre|tiembre)?",
    "o[ck]t(?:ober|obre|ubre)?",
    "nov(?:ember|embre|iembre)?",
    "d[eé][cz](?:ember|embre)?|dic(?:iembre)?",
)
_MONTH = rf"(?P<month>{'|'.join(_MONTHS)})\.?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_GAP = r"[-/ ,']*"
_CLOCK = re.compile(r"(?:^|[t ,]+)(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([ap]m)?$")
_ZONE = re.compile(r"(:\d\d(?:\.\d+)?) ?(?:z|utc|gmt|[-+]\d\d:?\d\d)$")
_WEEKDAY = re.compile(r"^(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?\.?,? ")
_SHORT_YEAR_FIRST = re.compile(r"\byy[-./]mm?[-./]dd?\b", re.IGNORECASE)
_YEAR_FIRST = re.compile(r"(?P<year>\d{4})([-./])(?P<month>\d\d?)\2(?P<day>\d\d?)")
_YEAR_LAST = re.compile(rf"(?P<first>\d\d?)(?P<mark>[-./])(?P<second>\d\d?)(?P=mark){_YEAR}")
# Those with the names of months are slow to compile, which is left to their first use.
_NAMED = (f"{_DAY}{_GAP}{_MONTH}{_GAP}{_YEAR}", f"{_MONTH}{_GAP}{_DAY}[-/ ,]+{_YEAR}")
# A month or a quarter with no day, or a day with no year.
_PARTIAL = (
    rf"(?:\d{{1,4}}{_GAP})?(?:{'|'.join(_MONTHS)})\.?{_GAP}\d{{0,4}}"
    r"|(?:19|20)\d\d[-/][01]\d|(?:[01]?\d[-/]|q[1-4][-/ ])(?:19|20)\d\d"
)
# Two digits up to this are a year of the present century, as in POSIX.
_LAST_SHORT_YEAR = 68


def _split_clock(text: str) -> tuple[str, timedelta]:
    text = " ".join(text[:MAX_WORD_LENGTH].lower().split())
    text = _ZONE.sub(r"\1", _WEEKDAY.sub("", text))
    match = _CLOCK.search(text)
    if match is None:
        return text, timedelta()
    hours = int(match[1])
    if match[4]:
        hours = hours % 12 + (12 if match[4] == "pm" else 0)
    return text[: match.start()], timedelta(hours=hours, minutes=int(match[2]), seconds=int(match[3] or 0))


def time_of_day(cell: object) -> timedelta | None:
    """The time since midnight, if that is all that a cell holds."""
    if not isinstance(cell, str | time) or ":" not in str(cell):
        return None
    rest, clock = _split_clock(str(cell))
    return None if rest else clock


def is_date(cell: object) -> bool:
    """Or a part of one, such as a month or a time of day."""
    if not isinstance(cell, str):
        return isinstance(cell, date | time)
    if cell.replace(".", "", 1).isdecimal():  # Nearly every cell of a long table.
        return False
    text = _split_clock(cell)[0]
    forms = (_YEAR_FIRST, _YEAR_LAST, *_NAMED, _PARTIAL)
    return time_of_day(cell) is not None or any(re.fullmatch(form, text) for form in forms)


def day_comes_first(cells: Iterable[object], heading: str = "") -> bool | None:
    """The order in a column of dates such as 01/03/2024, if its heading or any of them shows it."""
    if form := re.search(r"\b(?:(dd?[-./]mm?)|mm?[-./]dd?)[-./]yy", heading, re.IGNORECASE):
        return bool(form[1])
    orders, dotted = set(), False
    for cell in cells:
        if match := _YEAR_LAST.fullmatch(_split_clock(str(cell))[0]):
            if int(match["second"]) > 12:
                orders.add(False)
            elif int(match["first"]) > 12:
                orders.add(True)
            dotted |= match["mark"] == "."
    if not orders and dotted:
        return True
    return orders.pop() if len(orders) == 1 else None


def with_whole_years(cells: Iterable[object], heading: str) -> list[object]:
    """Under a heading such as Date (yy-mm-dd), 24-03-25 is 2024-03-25."""
    if not _SHORT_YEAR_FIRST.search(heading):
        return list(cells)

    def whole(match: re.Match[str]) -> str:
        return str(_whole_year(int(match[0])))

    return [re.sub(r"^\d\d(?=[-./])", whole, cell) if isinstance(cell, str) else cell for cell in cells]


def _whole_year(year: int) -> int:
    if year >= 100:
        return year
    return year + (2000 if year <= _LAST_SHORT_YEAR else 1900)


def read_date(cell: object, day_first: bool | None = None) -> datetime:
    """Raises ValueError. A time zone is dropped, as a site has only one."""
    if isinstance(cell, datetime):
        return cell.replace(tzinfo=None)
    if isinstance(cell, date):
        return datetime(cell.year, cell.month, cell.day)
    text, clock = _split_clock(str(cell))
    year, month, day = _parts(text, day_first, f"'{cell!s:.40}'")
    try:
        return datetime(_whole_year(year), month, day) + clock
    except ValueError:
        raise ValueError(f"'{cell!s:.40}' is no day of the calendar; write it as in 2024-03-31") from None


def _parts(text: str, day_first: bool | None, shown: str) -> tuple[int, int, int]:
    """The year, the month and the day."""
    if match := _YEAR_FIRST.fullmatch(text):
        return int(match["year"]), int(match["month"]), int(match["day"])
    if match := _YEAR_LAST.fullmatch(text):
        first, second = int(match["first"]), int(match["second"])
        if day_first is None:
            day_first = day_comes_first([text])
        if day_first is None and first != second:
            remedy = (
                "write it as in 2024-03-31, or in a table head its column Date (dd/mm/yyyy) or (mm/dd/yyyy)"
            )
            raise ValueError(f"{shown} may have the day or the month first; {remedy}")
        return (int(match["year"]), second, first) if day_first else (int(match["year"]), first, second)
    for form in _NAMED:
        if match := re.fullmatch(form, text):
            month = next(n for n, names in enumerate(_MONTHS, 1) if re.fullmatch(names, match["month"]))
            return int(match["year"]), month, int(match["day"])
    raise ValueError(f"{shown} is no whole date; give the day, month and year, as in 2024-03-31")
