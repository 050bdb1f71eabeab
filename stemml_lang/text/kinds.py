"""Text read as the kind of thing that `pronounce` says it is."""

import re
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

from stemml_lang.core.errors import StemmlError, suggest
from stemml_lang.text import mandarin
from stemml_lang.text.cursor import Cursor
from stemml_lang.text.languages import CANTONESE, MANDARIN, family
from stemml_lang.text.reading.codes import telephone
from stemml_lang.text.reading.quantities import (
    Fraction,
    find_number,
    fraction_words,
    vulgar_fraction,
)
from stemml_lang.text.roman import roman_value
from stemml_lang.text.tables import join
from stemml_lang.text.wordings import wording_of
from stemml_lang.text.wordings.numerals import spell
from stemml_lang.text.wordings.wording import Date, FullWording, Number, Time, Wording

_CLOCKS = ("hms12", "hms24")
_LONGEST_MONTHS = (31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
# Question marks stand for a part that is left out.
_PACKED_DATE = r"(?:(?P<y>[0-9]{4})|\?{4})(?:(?P<m>[0-9]{2})|\?\?)(?:(?P<d>[0-9]{2})|\?\?)"
_ALONE = Cursor("\n", 1, "")


class _Kind(NamedTuple):
    """`read` gives None for text of another kind."""

    read: Callable[[str, str | None, Wording], str | None]
    name: str
    example: str


def read_as(text: str, kind: str, form: str | None, language: str) -> str:
    """Words that the voice reads rightly. `form` is the order of a date, or the clock of a time."""
    if kind not in KINDS:
        raise StemmlError(f"there is no kind `{kind}`", hint=suggest(kind, KINDS))
    _check_format(kind, form)
    if language == MANDARIN:
        return mandarin.read_as(text, kind, form)
    if language == CANTONESE and kind != "characters":  # Letters have other names.
        return mandarin.read_as(text, kind, form).replace("幺", "一")
    plain = " ".join(re.sub(r"\d", lambda digit: str(int(digit[0])), text).split())
    read, name, example = _KINDS[kind]
    if not (words := plain and read(plain, form, wording_of(language))):
        order = f" in the format `{form}`" if form else ""
        hint = f"write it like `{example}`, or give its words with `as`"
        raise StemmlError(f"`{plain[:40]}` is not {name}{order}", hint=hint)
    return words


def _check_format(kind: str, form: str | None) -> None:
    if form is None:
        return
    if kind == "date":
        is_valid = set(form) <= set("dmy") and 0 < len(form) == len(set(form))
        hint = "give `d`, `m` and `y` in the order of the date, as in `dmy` or `my`"
    elif kind == "time":
        is_valid, hint = form in _CLOCKS, "choose `hms12` or `hms24`"
    else:
        is_valid, hint = False, "only a date and a time take a `format`"
    if not is_valid:
        raise StemmlError(f"`{form}` is not a format for the kind `{kind}`", hint=hint)


def _full(wording: Wording, things: str) -> FullWording:
    if not isinstance(wording, FullWording):
        raise _cannot(wording, things)
    return wording


def _cannot(wording: Wording, things: str) -> StemmlError:
    hint = 'give the words, as in `<pronounce as="…">`'
    return StemmlError(f"{things} cannot be read out in `{wording.language}`", hint=hint)


def _characters(text: str, _: str | None, wording: Wording) -> str:
    marks = wording.marks if isinstance(wording, FullWording) else {}

    def name(char: str) -> str:
        if char.isalpha():
            capital = char.upper() if len(char.upper()) == 1 else char
            return wording.letters.get(capital, capital)
        return wording.number(Number(char)) if char.isdecimal() else marks.get(char, char)

    parts = unicodedata.normalize("NFC", text).split()
    return ", ".join(" ".join(map(name, part)) for part in parts)


def _digits(text: str, _: str | None, wording: Wording) -> str | None:
    if not re.fullmatch(r"[-+]?[-0-9 .,/()]+", text) or not re.search("[0-9]", text):
        return None
    sign, rest = _signed(text, wording)
    points = wording.points if isinstance(wording, FullWording) else {}
    point = {wording.decimal_mark: points.get(wording.decimal_mark, "")}
    words = (
        wording.number(Number(char)) if char.isdecimal() else point.get(char, "") for char in rest
    )
    return join(sign, *words)


def _number(text: str, _: str | None, wording: Wording) -> str | None:
    sign, rest = _signed(text, wording)
    if not (number := _whole_text_as_a_number(rest, wording)):
        return _roman(text, None, wording)
    whole = number.whole.lstrip("0") or "0"
    return join(sign, wording.number(number._replace(whole=whole, grouped=True)))


def _ordinal(text: str, _: str | None, wording: Wording) -> str | None:
    suffixes = wording.ordinal_suffixes if isinstance(wording, FullWording) else ""
    match = re.fullmatch(rf"(.*?[0-9]|[IVXLCDMⅠ-ⅿ]+)({suffixes}|\.|)", text)
    number = match and _whole_text_as_a_number(match[1], wording)
    if not match or (number and (number.decimals or len(number.whole) > 12)):
        return None
    if (value := int(number.whole) if number else roman_value(match[1])) is None:
        return None
    if isinstance(wording, FullWording):
        return wording.ordinal(value, match[2].strip("."))
    try:
        return spell(value, {"nb": "no"}.get(code := family(wording.language), code), "ordinal")
    except LookupError:
        raise _cannot(wording, "this ordinal") from None


def _year(text: str, _: str | None, wording: Wording) -> str | None:
    digits = text.lstrip("'’")
    if not re.fullmatch("[0-9]{1,4}", digits):
        return None
    return wording.year(digits) if isinstance(wording, FullWording) else digits


def _date(text: str, form: str | None, wording: Wording) -> str | None:
    full = _full(wording, "a date")
    parts = re.findall(r"[0-9]+|[^\W\d]{3,}", text)
    if form in (None, "ymd") and (packed := re.fullmatch(_PACKED_DATE, text)):
        fields = {field: part for field, part in packed.groupdict().items() if part}
        date = _fill(fields, full) if fields else None
        return date and full.date(date, _ALONE)
    if form and len(parts) == 1 and len(parts[0]) == 2 * len(form) + (2 if "y" in form else 0):
        sizes = "".join(f"(.{{{4 if field == 'y' else 2}}})" for field in form)
        parts = list(re.findall(sizes, parts[0])[0]) if len(form) > 1 else parts
    for order in [form] if form else _orders(parts, full):
        if len(order) == len(parts) and (date := _fill(dict(zip(order, parts, strict=True)), full)):
            return full.date(date, _ALONE)
    return None


def _orders(parts: list[str], wording: FullWording) -> list[str]:
    """The likeliest first."""
    own = ["dm", "md"] if wording.day_first else ["md", "dm"]
    if parts and len(parts[0]) == 4 and parts[0].isdecimal():
        return ["ymd", "ym", "y"]
    return [*own, "my", *(f"{order}y" for order in own)]


def _fill(fields: dict[str, str], wording: FullWording) -> Date | None:
    day, month, year = (fields.get(field, "") for field in "dmy")
    month = str(wording.month(month)) if month.isalpha() else month
    if not re.fullmatch("[0-9]{0,2} [0-9]{0,2} [0-9]{0,4}", f"{day} {month} {year}"):
        return None
    date = Date(int(day or 0), int(month or 0), year)
    if month and not 1 <= date.month <= 12:
        return None
    return None if day and not 1 <= date.day <= _LONGEST_MONTHS[date.month - 1] else date


def _time(text: str, form: str | None, wording: Wording) -> str | None:
    full = _full(wording, "a time")
    pattern = (
        r"([0-9]{1,2})(?: ?[:.h]? ?([0-5][0-9]))?(?:[:.]([0-5][0-9]))? ?(?:([ap])\.? ?m?\.?|h|uhr)?"
    )
    if not (match := re.fullmatch(pattern, text.lower())):
        return None
    hour, half = int(match[1]), f"{match[4]}m" if match[4] else ""
    if not (1 <= hour <= 12 if half or form == "hms12" else hour <= 24):
        return None
    return full.time_of_day(
        Time(hour, int(match[2] or 0), int(match[3]) if match[3] else None, half)
    )


def _telephone(text: str, _: str | None, wording: Wording) -> str | None:
    if not re.fullmatch(r"\+?[-\w ./()]+", text) or not re.search("[0-9]", text):
        return None
    groups = []
    for part in re.findall(r"\+?[0-9]+|[^\W\d]+", text):
        if part.isalpha():
            groups.append(part)
        elif isinstance(wording, FullWording):
            groups.append(" ".join(step.words for step in telephone(part, wording)))
        else:
            groups.append(" ".join(part))
    return ", ".join(groups)


def _fraction(text: str, _: str | None, wording: Wording) -> str | None:
    full = _full(wording, "a fraction")
    sign, rest = _signed(text, wording)
    match = re.fullmatch(
        r"(?:([0-9]{1,9})(?:[-+ ]|(?![0-9])))?(?:([0-9]{1,9}) ?[/⁄] ?([0-9]{1,9})|([¼-¾⅐-⅞]))", rest
    )
    if not match:
        return None
    top, bottom = vulgar_fraction(match[4]) if match[4] else (int(match[2]), int(match[3]))
    whole = int(match[1]) if match[1] else None
    return join(sign, fraction_words(Fraction(top, bottom, whole), full))


def _roman(text: str, _: str | None, wording: Wording) -> str | None:
    value = roman_value(text.rstrip("."))
    return wording.number(Number(str(value))) if value else None


def _signed(text: str, wording: Wording) -> tuple[str, str]:
    """The word for its sign, and the rest."""
    if text[0] not in "-−–+":
        return "", text
    sign = "+" if text[0] == "+" else "-"
    return wording.signs.get(sign, sign.replace("-", "−")), text[1:]


def _whole_text_as_a_number(text: str, wording: Wording) -> Number | None:
    found = find_number(Cursor(f"\n{text}", 1, text), 1, wording)
    is_whole = found and found.end == len(text) + 1
    return found.amount if found and is_whole and isinstance(found.amount, Number) else None


_KINDS = {
    "characters": _Kind(_characters, "any characters", "ABC"),
    "digits": _Kind(_digits, "digits", "1234"),
    "number": _Kind(_number, "a number", "1234"),
    "ordinal": _Kind(_ordinal, "an ordinal", "3"),
    "year": _Kind(_year, "a year", "1984"),
    "date": _Kind(_date, "a date", "2025-04-03"),
    "time": _Kind(_time, "a time", "9:30"),
    "telephone": _Kind(_telephone, "a telephone number", "+1 555 0100"),
    "fraction": _Kind(_fraction, "a fraction", "3/4"),
    "roman": _Kind(_roman, "a Roman numeral", "XIV"),
}
KINDS = tuple(_KINDS)
