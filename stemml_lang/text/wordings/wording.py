"""What reading aloud needs to know of a language."""

import re
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import NamedTuple

from stemml_lang.text.cursor import Cursor, Reading
from stemml_lang.text.tables import join, table
from stemml_lang.text.wordings.units import CURRENCIES, UNITS, Name, cldr_name

_NOTHING: Mapping[str, str] = {}
_LONGEST_GROUPED_COUNT = 24  # digits


class Number(NamedTuple):
    """Digits as written, without the marks that grouped them."""

    whole: str
    mark: str = ""
    decimals: str = ""
    grouped: bool = False

    @property
    def value(self) -> float:
        """As much of it as decides a noun's number. It is an `int` unless it has decimals."""
        whole = int(self.whole[-12:] or 0)
        return float(f"{whole}.{self.decimals[:4]}") if self.decimals else whole


class Date(NamedTuple):
    """A part that is not given is zero or empty."""

    day: int
    month: int
    year: str = ""


class Time(NamedTuple):
    hour: int
    minute: int = 0
    second: int | None = None
    half: str = ""  # "am" or "pm"


class Wording(ABC):
    """Signs, currencies and units, which every language has."""

    decimal_mark = ""  # empty if it may be either
    says_the_point = True
    signs = _NOTHING
    to = ""  # in a range
    per = ""
    # By symbol, `one/many` or a single form. These come before CLDR's names.
    names = _NOTHING
    aliases = _NOTHING  # other ways to write a symbol
    cents = _NOTHING  # the hundredth of each currency
    scale_words = ""  # a pattern for million and the like
    short_scales = _NOTHING  # their abbreviations, with `one/many`
    letters = _NOTHING  # those that the voice would take for words

    def __init__(self, language: str) -> None:
        self.language = language

    @abstractmethod
    def number(self, number: Number, noun: str = "") -> str:
        """In agreement with the `noun` that it counts."""

    def own_rules(self, cursor: Cursor) -> Reading | None:
        """What only this language has. It is tried before the shared rules."""
        return None

    def symbol(self, written: str) -> str | None:
        """The usual form of a unit's or a currency's symbol, if this is one."""
        symbol = self.aliases.get(written, written)
        return symbol if symbol in self.names or symbol in UNITS or symbol in CURRENCIES else None

    def name(self, symbol: str, count: float) -> Name | None:
        if symbol in self.names:
            return Name("", self.inflect(self.names[symbol], count))
        return cldr_name(symbol, count, self.language)

    def inflect(self, forms: str, count: float) -> str:
        return forms.split("/")[0 if str(count) == "1" else -1]

    def of_millions(self, noun: str) -> str:
        """A noun as it stands after a word such as million."""
        return noun


class FullWording(Wording):
    """A language whose numbers, dates, times and abbreviations are read here too."""

    months: tuple[str, ...]
    short_months = _NOTHING
    day_first = True
    longest_count = 18  # digits; more, with no marks between them, are a code
    marks = _NOTHING  # as they are named in an address, or when spelling
    points = _NOTHING  # the names of the decimal marks
    ratio: str
    by: str  # in a size
    over: str  # in a fraction without a name
    and_: str
    before_cents = ""  # in a price
    powers = _NOTHING
    # Abbreviations. One that is listed without its dot is known without it.
    leading = _NOTHING  # before a name or the like, so that the dot ends no sentence
    closing = _NOTHING  # these may end a sentence
    before_numbers = _NOTHING  # in lower case
    numbered: frozenset[str]  # nouns that a Roman numeral counts, in lower case
    kings: frozenset[str]
    queens: frozenset[str]
    date_cues: frozenset[str]  # after which 3/4 is a date
    telephone_cues: frozenset[str]
    ordinal_suffixes: str  # a pattern
    idioms = table("24/7: 24 7, 50/50: 50 50")  # that are no fractions

    @abstractmethod
    def cardinal(self, number: int) -> str: ...

    @abstractmethod
    def ordinal(self, number: int, suffix: str = "") -> str:
        """The `suffix` that it was written with may give its ending."""

    @abstractmethod
    def fraction(self, top: int, bottom: int, whole: int | None = None, unit: str = "") -> str:
        """With the words that join it to the `unit`, but not the unit itself."""

    @abstractmethod
    def date(self, date: Date, cursor: Cursor) -> str: ...

    @abstractmethod
    def time(self, time: Time) -> str: ...

    @abstractmethod
    def regnal(self, number: int, cursor: Cursor) -> Reading:
        """The numeral after a ruler's name."""

    def count(self, number: int, noun: str) -> str:
        """In agreement with the `noun`. Digits may stand where the voice reads them as well."""
        return self.cardinal(number)

    def year(self, digits: str) -> str:
        return self.digits(digits) if digits[0] == "0" else self.cardinal(int(digits))

    def is_a_year(self, digits: str, cursor: Cursor, following: str) -> bool:
        """Only a language that reads years in a way of their own has to tell."""
        return False

    def digits(self, digits: str) -> str:
        return " ".join(self.cardinal(int(digit)) for digit in digits)

    def decimals(self, digits: str) -> str:
        return self.digits(digits)

    def telephone_group(self, digits: str) -> str:
        return self.digits(digits)

    def country_code(self, digits: str) -> str:
        return self.cardinal(int(digits))

    def number(self, number: Number, noun: str = "") -> str:
        longest = _LONGEST_GROUPED_COUNT if number.grouped else self.longest_count
        if len(number.whole) > longest or re.match("0.", number.whole):
            whole = self.digits(number.whole)
        elif number.decimals:
            whole = number.whole and self.cardinal(int(number.whole))
        else:
            whole = self.count(int(number.whole), noun)
        return join(whole, self.points.get(number.mark, ""), self.decimals(number.decimals))

    def time_of_day(self, time: Time) -> str:
        """In running text, digits with seconds are more likely a length of time. These are not."""
        if not time.second or time.half:
            return self.time(time)
        noun = self.inflect(self.names["s"], time.second)
        seconds = join(self.and_, self.count(time.second, noun), noun)
        return join(self.time(time._replace(second=None)), seconds)

    def duration(self, time: Time) -> str:
        """Hours, minutes and seconds, each with its unit."""
        parts = []
        for count, symbol in ((time.hour, "h"), (time.minute, "min"), (time.second or 0, "s")):
            noun = self.inflect(self.names[symbol], count)
            parts.append(join(self.count(count, noun), noun))
        return join(*parts[:2], self.and_, parts[2])

    def month(self, word: str) -> int:
        """Its number, or zero if the word names none."""
        name = self.short_months.get(word.lower(), word).lower()
        return next((n for n, month in enumerate(self.months, 1) if month.lower() == name), 0)
