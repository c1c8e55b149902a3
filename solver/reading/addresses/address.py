"""An address, and where it was found."""

from collections import Counter
from collections.abc import Iterable
from typing import Literal, NamedTuple, get_args

from solver.language.streets import name_key, postcode_key, text_key, tokens_of

Precision = Literal["given", "house", "street", "postcode", "town", "none"]
PRECISIONS: tuple[Precision, ...] = get_args(Precision)  # the best first
ROUGH = ("street", "postcode", "town")


class Address(NamedTuple):
    """As it was written. The line has the street and the number, and may have all the rest."""

    line: str = ""
    postcode: str = ""
    city: str = ""
    country: str = ""

    def __str__(self) -> str:
        town = f"{self.postcode} {self.city}".strip()
        return ", ".join(filter(None, [self.line, town, self.country]))

    def key(self) -> "Address":
        """Equal for the spellings of one address."""
        tokens = tokens_of(self.line)
        numbers = tuple(own for own in tokens if own[0].isdigit())
        if len(numbers) == 1:  # then its place among the words tells nothing
            tokens = tuple(own for own in tokens if own not in numbers) + numbers
        places = map(text_key, (self.city, self.country))
        return Address(name_key(tokens), postcode_key(self.postcode), *places)


class Match(NamedTuple):
    precision: Precision = "none"
    lonlat: tuple[float, float] | None = None
    address: str = ""  # as its source writes it
    candidates: tuple[str, ...] = ()  # what it may be, where it is not placed at a house
    is_ambiguous: bool = False

    @property
    def rank(self) -> int:
        return PRECISIONS.index(self.precision)


def counts_of(precisions: Iterable[object]) -> dict[str, int]:
    counts = Counter(map(str, precisions))
    return {name: counts[name] for name in PRECISIONS}
