"""Numbers, dates and times in hanzi."""

import re

from stemml_lang.text.roman import roman_value

NUMBER = r"(?:\d{1,3}(?:,\d{3})+(?!\d)|\d+)(?:\.\d+)?|\.\d+"

_DIGITS = "零一二三四五六七八九"
_POWERS = ((10**8, "亿"), (10**4, "万"), (1000, "千"), (100, "百"), (10, "十"))
_HALVES = {"a": "上午", "p": "下午"}
_LONGEST_COUNT = 16  # digits; Mandarin has no everyday name beyond 万亿


def digits(written: str) -> str:
    """Each digit by its name. Whatever stands between them is left out."""
    return "".join(_DIGITS[int(char)] for char in written if char.isdecimal())


def telephone(written: str) -> str:
    """One is 幺, which cannot be mistaken for 七."""
    return ("加" if written.startswith("+") else "") + digits(written).replace("一", "幺")


def cardinal(number: int) -> str:
    return re.sub("^一十", "十", _count(number))


def amount(written: str) -> str:
    """Whatever matches `NUMBER`."""
    whole, _, decimals = written.replace(",", "").partition(".")
    is_code = len(whole) > _LONGEST_COUNT or (len(whole) > 1 and int(whole[0]) == 0)
    said = digits(whole) if is_code else cardinal(int(whole or 0))
    return f"{said}点{digits(decimals)}" if decimals else said


def ordinal(written: str) -> str:
    """Without its 第. A place in an order is never 两."""
    return amount(written).replace("两", "二")


def fraction(numerator: str, denominator: str) -> str:
    return f"{amount(denominator)}分之{amount(numerator)}"


def date(year: str = "", month: str = "", day: str = "") -> str:
    named = ((month, "月"), (day, "日"))
    rest = "".join(cardinal(int(part)) + name for part, name in named if part)
    return f"{digits(year)}年{rest}" if year else rest


def is_date(month: str, day: str) -> bool:
    return 1 <= int(month) <= 12 and 1 <= int(day) <= 31


def time(hours: str, minutes: str, seconds: str | None, half: str | None = None) -> str:
    """`half` is the a or the p of a.m. and p.m."""
    said = _HALVES[half.lower()] if half else ""
    said += ("两" if int(hours) == 2 else cardinal(int(hours))) + "点"
    if seconds:
        return f"{said}{_sixtieths(minutes)}分{_sixtieths(seconds)}秒"
    # Without 分, 十点十 and 十点零五 would be heard as decimals.
    unit = "分" if int(minutes) <= 10 else ""
    return said + _sixtieths(minutes) + unit if int(minutes) else said


def is_time(hours: str, minutes: str, seconds: str | None = None) -> bool:
    return int(hours) <= 24 and int(minutes) < 60 and int(seconds or 0) < 60


def roman(written: str) -> str:
    """Whatever matches `ROMAN`."""
    return ordinal(str(roman_value(written)))


def _sixtieths(written: str) -> str:
    return ("零" if 0 < int(written) < 10 else "") + cardinal(int(written))


def _count(number: int) -> str:
    for size, name in _POWERS:
        if number >= size:
            many, rest = divmod(number, size)
            head = "两" if many == 2 and size >= 1000 else _count(many)
            zero = "零" if rest < size // 10 else ""
            return head + name + (zero + _count(rest) if rest else "")
    return _DIGITS[number]
