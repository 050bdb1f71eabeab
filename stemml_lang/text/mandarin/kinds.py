"""Text that the markup says is a date, a telephone number or another such kind."""

import re
import unicodedata
from collections.abc import Callable

from stemml_lang.core.errors import StemmlError
from stemml_lang.text.mandarin import numerals
from stemml_lang.text.mandarin.numerals import NUMBER
from stemml_lang.text.mandarin.pinyin import LETTER_NAMES
from stemml_lang.text.roman import ROMAN

_SIGNS = {"-": "负", "−": "负", "+": "正", "": ""}
_MARKS = {".": "点", "-": "杠", "_": "下划线", "/": "斜杠", "#": "井号", "*": "星号", "+": "加"}


def read_as(text: str, kind: str, form: str | None = None) -> str:
    """Hanzi or numbered pinyin for `text`. For a date, `form` is an order of d, m and y."""
    if kind not in _KINDS:
        raise StemmlError(f"there is no kind `{kind}`", None, f"use one of {', '.join(_KINDS)}")
    read, example = _KINDS[kind]
    # A space keeps 1½ from becoming 11/2.
    plain = unicodedata.normalize("NFKC", re.sub("(?=[¼-¾⅐-⅞])", " ", text)).strip()
    said = _date(plain, form) if kind == "date" else read(plain)
    if not said:
        hint = f"write it like `{example}`, or give its reading with `as`"
        raise StemmlError(f"`{text}` cannot be read as `{kind}`", None, hint)
    return said


def _characters(text: str) -> str:
    def name(char: str) -> str:
        if char.isdecimal():
            return numerals.digits(char)
        return LETTER_NAMES.get(char.upper()) or _MARKS.get(char, char)

    return " ".join(name(char) for char in text if not char.isspace())


def _digits(text: str) -> str | None:
    if not re.fullmatch(r"[\d\s.,-]+", text):
        return None
    return "点".join(map(numerals.digits, text.strip(".").split(".")))


def _number(text: str) -> str | None:
    match = re.fullmatch(rf"([-−+]?)({NUMBER})(%?)", text)
    if not match:
        return None
    number = re.sub(r"^0+(?=\d)", "", match[2])
    return _SIGNS[match[1]] + ("百分之" if match[3] else "") + numerals.amount(number)


def _ordinal(text: str) -> str | None:
    match = re.fullmatch(r"第?\s*0*(\d[\d,]*)(?:\.|st|nd|rd|th)?", text)
    return "第" + numerals.ordinal(match[1]) if match else None


def _year(text: str) -> str | None:
    match = re.fullmatch(r"(\d{1,4})\s*(年?)", text)
    return numerals.digits(match[1]) + match[2] if match else None


def _date(text: str, form: str | None = None) -> str | None:
    if not re.fullmatch(r"(?:\d{1,4}(?:[-/.·\s年月日号]+|$)){1,3}|\d{8}", text):
        return None
    parts = re.findall(r"\d+", text)
    if text.isdecimal() and len(text) == 8:
        sizes = "".join(r"(\d{4})" if part == "y" else r"(\d\d)" for part in form or "ymd")
        parts = [part for groups in re.findall(f"^{sizes}$", text) for part in groups]
    if not parts:
        return None
    order = form or _likely_order(parts)
    fields = dict(zip(order, parts, strict=False))
    if not len(order) == len(fields) == len(parts) or any(len(part) > 4 for part in parts):
        return None
    if not numerals.is_date(fields.get("m", "1"), fields.get("d", "1")):
        return None
    return numerals.date(*(fields.get(name, "") for name in "ymd"))


def _likely_order(parts: list[str]) -> str:
    if len(parts[0]) > 2 or (len(parts) == 3 and len(parts[2]) <= 2):
        return "ymd"[: len(parts)]
    if len(parts) == 3:
        return "dmy" if int(parts[0]) > 12 else "mdy"
    return "my" if len(parts[-1]) > 2 else "md"


def _time(text: str) -> str | None:
    match = re.fullmatch(r"(\d\d?)(?:[:.](\d\d)(?::(\d\d))?)?\s*(?:([ap])\.?m\.?)?", text.lower())
    if not match or not numerals.is_time(*(parts := (match[1], match[2] or "0", match[3]))):
        return None
    return numerals.time(*parts, half=match[4])


def _telephone(text: str) -> str | None:
    if not re.fullmatch(r"\+?[\s().-]*\d[\d\s().-]*", text):
        return None
    return numerals.telephone(text)


def _fraction(text: str) -> str | None:
    match = re.fullmatch(rf"([-−+]?)(?:(\d+)[\s+]+)?({NUMBER})\s*[/⁄]\s*({NUMBER})", text)
    if not match:
        return None
    whole = numerals.amount(match[2]) + "又" if match[2] else ""
    return _SIGNS[match[1]] + whole + numerals.fraction(match[3], match[4])


def _roman(text: str) -> str | None:
    return numerals.roman(text.upper()) if re.fullmatch(ROMAN, text.upper()) else None


_KINDS: dict[str, tuple[Callable[[str], str | None], str]] = {
    "characters": (_characters, "A12"),
    "digits": (_digits, "2025"),
    "number": (_number, "-1,234.5"),
    "ordinal": (_ordinal, "12"),
    "year": (_year, "2025"),
    "date": (_date, "2025-03-04"),
    "time": (_time, "10:30"),
    "telephone": (_telephone, "010-1234 5678"),
    "fraction": (_fraction, "3/4"),
    "roman": (_roman, "XIV"),
}
