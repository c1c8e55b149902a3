"""Cells that name weekdays: `Mon,Thu`, `Mon-Fri`, `MWF`, `T/Th`, `LU-MI-VI`, `Daily`."""

import re
from collections.abc import Collection, Iterator
from functools import lru_cache
from itertools import islice, pairwise, product

from solver.language.calendars import weekday_names
from solver.language.words import DAILY, Words, simplified

EVERY_DAY = tuple(range(7))

_WORKDAYS = Words("weekday weekdays workdays werktags wochentags en_semaine laborables dias_úteis")
_WEEKEND = Words("weekend weekends wochenende fin_de_semana fim_de_semana")
_LIST = re.compile(r"\s*(?:[,;/|+&、]|\s(?:and|und|et|en|y|e)\s)\s*", re.IGNORECASE)
_RANGE = re.compile(r"\s*(?:[-\u2013~]|\s(?:to|thru|through|bis|a|à|au|tot)\s)\s*", re.IGNORECASE)
_DASH = re.compile(r"[-\u2013]")
# The languages, by position, in which days are run together; with letters that begin no name.
_SHORTHANDS: dict[int, dict[str, int]] = {0: {"r": 3, "h": 3, "u": 6}, 1: {}, 2: {}, 3: {"x": 2}}
_ENGLISH = 0
_LONGEST_CELL, _LONGEST_RUN, _MOST_READINGS = 200, 21, 200

Days = tuple[int, ...]


class WeekdayReader:
    """The cells of one column tell its language, and whether a dash makes a range or a list."""

    def __init__(self, cells: Collection[str]) -> None:
        items = (item for cell in cells for item in _items(cell))
        self._dashes_list = any(len(_DASH.findall(item)) > 1 for item in items)
        words = [word for cell in cells for word in simplified(cell).split("_")]

        def understood(language: int) -> tuple[int, int]:
            names = weekday_names()[language]
            whole = sum(word in names for word in words)
            return sum(self._read(cell, language) is not None for cell in cells), whole

        self._language = max(range(len(weekday_names())), key=understood)
        self._dashes_list |= self._are_staggered(cells)

    def read(self, cell: str) -> Days | None:
        """From 0 for Monday. None unless it is all weekdays, in one sense."""
        return self._read(cell, self._language)

    def name(self, weekday: int) -> str:
        names = weekday_names()[self._language]
        return next(name for name, own in names.items() if own == weekday).capitalize()

    def _are_staggered(self, cells: Collection[str]) -> bool:
        """`Mon-Thu` beside `Tue-Fri` is twice a week, and not four times."""
        spans = {days for cell in cells if _DASH.search(cell) and (days := self.read(cell))}
        return (
            len(spans) > 1
            and all(len(days) == 4 for days in spans)
            and len({days[0] for days in spans} & {0, 1, 2}) > 1
        )

    def _read(self, cell: str, language: int) -> Days | None:
        if len(cell) > _LONGEST_CELL:
            return None
        if days := _in_a_word(cell):
            return days
        parts = [self._readings(item, language) for item in _items(cell)]
        readings = {sum(own, ()) for own in islice(product(*parts), _MOST_READINGS)} - {()}
        readings = {own for own in readings if _is_in_order(own)} or readings
        # In English a T is Tuesday and an S is Saturday, unless the order says otherwise.
        if len(readings) == 1 or (readings and language == _ENGLISH):
            return tuple(dict.fromkeys(min(readings)))
        return None

    def _readings(self, item: str, language: int) -> list[Days]:
        ends = _RANGE.split(item)
        if len(ends) == 2 and not (self._dashes_list and _DASH.search(item)):
            firsts, lasts = (
                [own[0] for own in _run(end, language) if len(own) == 1] for end in ends
            )
            pairs = product(firsts, lasts)
            return [tuple((a + k) % 7 for k in range((b - a) % 7 + 1)) for a, b in pairs]
        words = [own for end in ends for own in ([end] if _run(end, language) else end.split())]
        runs = product(*(_run(word, language) for word in words))
        return [sum(own, ()) for own in islice(runs, _MOST_READINGS)]


@lru_cache(maxsize=2**12)  # it is asked again for each language
def _in_a_word(cell: str) -> Days | None:
    known = (DAILY, EVERY_DAY), (_WORKDAYS, EVERY_DAY[:5]), (_WEEKEND, (5, 6))
    return next((days for words, days in known if words.has(cell)), None)


def _items(cell: str) -> list[str]:
    cell = re.sub("-feira", "", cell.replace("t/m", "-"), flags=re.IGNORECASE)
    return [item for item in _LIST.split(cell.strip()) if item]


def _is_in_order(days: Days) -> bool:
    """A week may begin on Sunday."""
    return all(a < b for a, b in pairwise(days[1:] if days[0] == 6 else days))


@lru_cache(maxsize=2**16)
def _run(word: str, language: int) -> list[Days]:
    """The senses of a name, or of the beginnings of several that are run together."""
    key, names = simplified(word), weekday_names()[language]
    if key in names:
        return [(names[key],)]
    key = key.replace("_", "")
    if language not in _SHORTHANDS or not 0 < len(key) <= _LONGEST_RUN:
        return []
    splits = list(_splits(key, language, -1))
    if language == _ENGLISH and (sunday := re.match("s(un?)?(?=[mtwf])", key)):
        splits += [(6, *own) for own in _splits(key[sunday.end() :], language, -1)]
    fewest = min(map(len, splits), default=0)
    return sorted({own for own in splits if len(own) == fewest})


def _splits(letters: str, language: int, after: int) -> Iterator[Days]:
    if not letters:
        yield ()
    for cut in range(1, len(letters) + 1):
        piece, names = letters[:cut], weekday_names()[language]
        days = {day for name, day in names.items() if name.startswith(piece)}
        for day in days | {_SHORTHANDS[language].get(piece, -1)}:
            if day > after:
                yield from ((day, *rest) for rest in _splits(letters[cut:], language, day))
