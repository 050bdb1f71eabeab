"""A quantity or a range, with its scale, its currency or unit, and what that is per."""

import re
import unicodedata
from typing import NamedTuple

from stemml_lang.text.abbreviations import SENTENCE_STARTERS
from stemml_lang.text.cursor import LETTERS, WORD_END, Cursor, Guess, Reading, Step, say
from stemml_lang.text.reading.quantities import Quantity, find_quantity
from stemml_lang.text.tables import join, table, word_set
from stemml_lang.text.word_classes import is_function_word
from stemml_lang.text.wordings.units import CURRENCIES, CURRENCY_SIGNS, UNITS, Name, cldr_name
from stemml_lang.text.wordings.wording import FullWording, Number, Wording

_MONEY = f"(?:[A-Z][A-Za-z]{{0,2}})?[{CURRENCY_SIGNS}]"
_WORD = r"[^\W\d_²³\u3040-\u9fff\uac00-\ud7af]{1,5}"
# Longest first. A letter before an apostrophe, a hyphen or a dot and a letter is another word.
_SYMBOLS = (
    rf"({_WORD}/{_WORD}²?|sq {_WORD}){WORD_END}",
    rf"({_MONEY}|[%‰′″]|[°º] ?[CFK](?![A-Za-z])|[°º])",
    rf"({_WORD}[²³23]?)(?!['&]|\.\w)(?!(?<=\b\w)-){WORD_END}",
)
_ANY_CASE = {symbol.lower(): symbol for symbol in UNITS if len(symbol) > 2 and symbol != "min"}
_ANY_CASE |= table("kg: kg, km: km, ml: ml, hz: Hz, kw: kW, usd: USD, eur: EUR, gbp: GBP, chf: CHF")
_PERIODS = table("d: day")
_NO_NOUNS = word_set("más menos antes después entonces mientras plus moins alors après puis")
MANY = 100  # a count that takes the plural of `many` in every language
_NO_NAME = "has a symbol that is named in English, for want of its name in this language"


class _Symbol(NamedTuple):
    end: int
    symbol: str


def read_coded_price(cursor: Cursor, wording: Wording) -> Reading | None:
    """An amount after a currency in letters: `USD 5`, `US$5`."""
    if len(cursor.word) > 3 and cursor.word[:3] not in CURRENCIES:
        return None
    return read_amount(cursor, wording) if _leading_currency(cursor, wording) else None


def read_amount(cursor: Cursor, wording: Wording) -> Reading | None:
    if cursor.follows(r"[0-9]\."):
        return None  # a part of a version
    lead = _leading_currency(cursor, wording)
    minus = cursor.match("[-−]", lead.end) if lead else None
    start = minus.end() if minus else lead.end if lead else cursor.at
    if not (first := find_quantity(cursor, start, wording)):
        return None
    second = _range_end(cursor, first, wording, bool(lead))
    last = second or first
    scale = _scale(cursor, last, wording, bool(lead))
    end = scale.end if scale else last.end
    unit = None if lead else _unit(cursor, end, wording)
    if not (named := lead or unit):
        return _bare(cursor, first, scale, wording)

    count = MANY if scale else last.size
    if _is_attributive(cursor, (unit or scale or last).end, end, wording):
        count = 1
    name, guess = name_of(named.symbol, count, wording)
    noun = name.after
    round_millions = not scale and _are_round_millions(count)
    if round_millions or (scale and re.search("(?i)ll[ioó]", scale.words)):
        noun = wording.of_millions(noun)
    counted = scale.words if scale else name.after
    opening = join(wording.signs.get("-", "−") if minus else "", name.before)
    steps = [Step(first.end, join(opening, first.words(wording, counted, not second)))]
    if second:
        steps = [
            Step(first.end, join(steps[0].words, wording.to)),
            Step(second.end, second.words(wording, counted, True)),
        ]
    if scale:
        steps.append(scale)
    if price := not (second or scale or minus) and _with_cents(first, named.symbol, wording):
        steps = [Step(unit.end if unit else end, price)]
    elif unit:
        steps.append(Step(unit.end, noun))
    elif cursor.after(end) != noun:  # `$5 dollars` names them already
        steps[-1] = Step(end, join(steps[-1].words, noun))
    return Reading([*steps, *_rates(cursor, steps[-1].end, wording)], guess or first.guess)


def name_of(symbol: str, count: float, wording: Wording) -> tuple[Name, Guess | None]:
    if name := wording.name(symbol, count):
        return name, None
    if symbol.isalpha() or symbol == "%":
        return Name("", symbol), None  # the voice spells or names these
    english = cldr_name(symbol, count, "en")
    name = english or Name("", unicodedata.name(symbol[-1], "").removesuffix(" SIGN").lower())
    return name, None if wording.language.startswith("en") else Guess(_NO_NAME)


def find_symbol(cursor: Cursor, at: int, wording: Wording) -> _Symbol | None:
    for pattern in _SYMBOLS:
        if match := cursor.match(pattern, at):
            written = re.sub("[°º] ?", "°", match[1]).replace("2", "²").replace("3", "³")
            symbol = wording.symbol(written) or _ANY_CASE.get(written.lower())
            if symbol or re.fullmatch(f"[{CURRENCY_SIGNS}]", written):
                return _Symbol(match.end(), symbol or written)
    return None


def _leading_currency(cursor: Cursor, wording: Wording) -> _Symbol | None:
    match = cursor.match(rf"({_MONEY}|%|[A-Za-z]{{2,3}})(?:(?<=Rs|kr)\.)? ?(?=[-−]?\.?[0-9])")
    if not match:
        return None
    symbol = wording.symbol(match[1]) or match[1]
    if symbol == "%":  # as Turkish writes it
        return _Symbol(match.end(), symbol) if wording.language == "tr" else None
    is_money = symbol in CURRENCIES or re.fullmatch(f"[{CURRENCY_SIGNS}]", symbol)
    return _Symbol(match.end(), symbol) if is_money else None


def _range_end(cursor: Cursor, first: Quantity, wording: Wording, priced: bool) -> Quantity | None:
    """Only where both ends share a unit. Any other dash is left to the rule for joints."""
    dash = cursor.match("[-–~]| [-–~] ", first.end)
    second = find_quantity(cursor, dash.end(), wording) if dash and wording.to else None
    if not second or cursor.match(r" ?[-+*×=] ?\S?[0-9]|\S{0,4} ?=", second.end):
        return None
    scale = _scale(cursor, second, wording, priced)
    return second if priced or _unit(cursor, (scale or second).end, wording) else None


def _scale(cursor: Cursor, quantity: Quantity, wording: Wording, priced: bool) -> Step | None:
    if word := cursor.match(rf" ?({wording.scale_words})\b(?:\.(?= ?{_MONEY}))?", quantity.end):
        return Step(word.end(), word[1].lower() if wording.language[:2] == "en" else word[1])
    short = cursor.match(r" ?([A-Za-z]{1,4})\b(?![-'&])", quantity.end)
    if not short or short[1] not in wording.short_scales:
        return None
    end = short.end()
    if len(short[1]) > 2 and (dot := cursor.match(r"\.(?: ?(\w+)| ?\S)", end)):
        end += dot[1] not in SENTENCE_STARTERS
    # A single letter is a scale only of money: 5m is a length, and 4K a screen.
    unit = _unit(cursor, end, wording)
    if (
        priced
        or (unit and unit.symbol in CURRENCIES)
        or not (len(short[1]) == 1 or short[1].isupper())
    ):
        return Step(end, wording.inflect(wording.short_scales[short[1]], quantity.size))
    return None


def _unit(cursor: Cursor, at: int, wording: Wording) -> _Symbol | None:
    space = cursor.line[at : at + 1]
    unit = find_symbol(cursor, at + (space in (" ", "-")), wording)
    if unit and space == " " and cursor.match(rf" {_MONEY}[-−]?[0-9]| \w\. ?\w\.", at):
        return None  # it opens the next amount, or an abbreviation
    is_a_year = re.fullmatch("(?:19|20)[0-9]{2} ", cursor.line[cursor.at : at + 1])
    if unit and is_a_year and unit.symbol in ("m", "s", "min", "ha", "l", "t"):
        return unit if isinstance(wording, FullWording) and unit.symbol == "m" else None
    return unit


def _is_attributive(cursor: Cursor, end: int, number_end: int, wording: Wording) -> bool:
    """English counts in the singular before a noun: a five dollar bill, a ten-kilometer run."""
    if not wording.language.startswith("en") or not (noun := cursor.after(end)).isalpha():
        return False
    hyphenated = cursor.line.startswith("-", number_end)
    return (hyphenated or cursor.previous.lower() in ("a", "an")) and not is_function_word(
        noun, "en"
    )


def _with_cents(quantity: Quantity, symbol: str, wording: Wording) -> str | None:
    number = quantity.amount
    if not (isinstance(wording, FullWording) and isinstance(number, Number)):
        return None
    if len(number.decimals) != 2 or symbol not in wording.cents:
        return None
    whole, cents = Number(number.whole or "0", grouped=True), int(number.decimals)
    name = name_of(symbol, whole.value, wording)[0].after
    small = wording.inflect(wording.cents[symbol], cents)
    units = join(wording.number(whole, name), name)
    if not cents:
        return units
    change = join(wording.count(cents, small), small)
    return join(units, wording.before_cents, change) if whole.value else change


def _rates(cursor: Cursor, at: int, wording: Wording) -> list[Step]:
    """What follows each slash, in the singular."""
    steps: list[Step] = []
    while wording.per and len(steps) < 3 and (slash := cursor.match(r" ?/ ?(?=[^\W\d])", at)):
        if unit := find_symbol(cursor, slash.end(), wording):
            at, noun = unit.end, name_of(unit.symbol, 1, wording)[0].after
        elif word := cursor.match(LETTERS, slash.end()):
            at, noun = word.end(), word[0]
            noun = _PERIODS.get(noun, noun) if wording.language.startswith("en") else noun
        else:
            break
        steps.append(Step(at, f"{wording.per} {noun}"))
    return steps


def _are_round_millions(count: float) -> bool:
    return count >= 10**6 and count % 10**6 == 0


def _is_a_plural(word: str, wording: Wording) -> bool:
    """In Spanish or French, which put `de` between millions and their noun."""
    is_a_noun = word not in _NO_NOUNS and not is_function_word(word, wording.language)
    return is_a_noun and word.islower() and word.endswith(("s", "x"))


def _bare(
    cursor: Cursor, quantity: Quantity, scale: Step | None, wording: Wording
) -> Reading | None:
    """A quantity with no unit, which agrees with the next word or may be a year."""
    end, number = quantity.end, quantity.amount
    if scale:
        return Reading([Step(end, quantity.words(wording, scale.words)), scale])
    if not isinstance(wording, FullWording):
        is_plain = isinstance(number, Number) and not number.decimals and end <= cursor.end
        return None if is_plain else say(end, quantity.words(wording), quantity.guess)
    digits, following = cursor.line[cursor.at : end], cursor.after(end)
    is_a_year = digits.isdecimal() and wording.is_a_year(digits, cursor, following)
    in_a_sum = cursor.follows(r"[+=×*÷] ?| / |[\s(][-−–]") or cursor.match(" ?[+=×*÷] | / ", end)
    if is_a_year and not in_a_sum:
        return say(end, wording.year(digits))
    is_a_label = cursor.previous.lower() in wording.numbered or re.fullmatch("[12][0-9]{3}", digits)
    words = quantity.words(wording, "" if is_a_label else following)
    if _are_round_millions(quantity.size) and not is_a_label and _is_a_plural(following, wording):
        noun = wording.of_millions(following)
        if noun != following and cursor.line.startswith(f" {following}", end):
            return Reading([Step(end, words), Step(end + 1 + len(following), noun)])
    slash = cursor.match(" ?/", end)
    rates = (
        _rates(cursor, end, wording) if slash and find_symbol(cursor, slash.end(), wording) else []
    )
    return Reading([Step(end, words), *rates], quantity.guess)
