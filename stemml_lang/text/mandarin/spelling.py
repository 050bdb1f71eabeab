"""Digits and signs in running text, spelled out in hanzi.

The steps run in the order in which they stand here: whole dates and telephone numbers, then what a
dash or a colon means, then what stands beside a number, and last the digits that are left.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable

from stemml_lang.text.languages import HAN
from stemml_lang.text.mandarin import numerals
from stemml_lang.text.mandarin.signs import CURRENCIES, MEASURE_WORDS, SHARES, SYMBOLS, UNITS
from stemml_lang.text.mandarin.traced import Match, Pieces, Rewrite, Traced
from stemml_lang.text.roman import ROMAN


def _any_of(names: Iterable[str]) -> str:
    return "(?:" + "|".join(map(re.escape, sorted(names, key=len, reverse=True))) + ")"


_OPENS = r"(?<!\d)(?<!\d\.)"  # not in the middle of a number
_CLOSES = r"(?!\d|[.:/]\d)"  # nor is there more of it
_NUMBER = f"{_OPENS}(?:{numerals.NUMBER})"
_AMOUNT = f"{_NUMBER}(?: ?[多余]?[十百千万亿]+)?"
_SPELLED = "[零一二三四五六七八九十]"
_DASH = "[-–—~〜]"
_CURRENCY = f"(?:(?<![A-Za-z]){_any_of(CURRENCIES)}(?![A-Za-z])|[$¥€£])"
_UNIT = rf"{_any_of(UNITS)}[²³23]?(?![A-Za-z\d])"
_COUNTED = f" ?(?:{MEASURE_WORDS}|[多余%]|{_UNIT}|{_CURRENCY})"
_COLD = r"[\d.]+(?:[~〜到至][-−]?[\d.]+)? ?(?:°|度|摄氏)"
_OPERAND = r"(?:(?<=[\d)%])|(?<=(?<![A-Za-z])[A-Za-z]))"  # what ends one, that is
_IS = "[是为:： ]{0,3}"
_TELEPHONE = re.compile(
    r"""
      (?:\+86[- ]?)?1[3-9]\d[- ]?\d{4}[- ]?\d{4}
    | (?:\(?0\d+\)\ ?|0\d{2,3}[- ])\d{3,4}[- ]?\d{4}
    | [48]00-\d{3,4}-?\d{3,4}
    | \+\d{1,3}[- ][\d -]{8,}
    """,
    re.VERBOSE,
)
_REACH = 24  # characters on each side that a step may look at

_STEPS: list[tuple[re.Pattern[str], Rewrite]] = []


def spelled_out(text: Traced) -> Traced:
    """`text` must be simplified."""
    for pattern, rewrite in _STEPS:
        text = text.rewritten(pattern, rewrite)
    return text


def _step(*parts: str) -> Callable[[Rewrite], Rewrite]:
    def register(rewrite: Rewrite) -> Rewrite:
        _STEPS.append((re.compile("".join(parts)), rewrite))
        return rewrite

    return register


def _before(match: Match, pattern: str) -> bool:
    lead = match.string[max(match.start() - _REACH, 0) : match.start()]
    return bool(re.search(rf"(?:{pattern})\Z", lead))


def _after(match: Match, pattern: str) -> bool:
    return bool(re.match(pattern, match.string[match.end() : match.end() + _REACH]))


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text)


@_step(
    "[０-９Ａ-Ｚａ-ｚ％＋－＝＜＞／＄＃＆＠＊～￠￡￥￦℃℉\u3380-\u33df]", r"|(?<=\d)[．：](?=\d)"
)
def _wide_form(match: Match) -> str:
    return _plain(match[0]).replace("∕", "/")


@_step("[¼-¾⅐-⅞]")
def _vulgar_fraction(match: Match) -> str:
    fraction = numerals.fraction(*_plain(match[0]).split("⁄"))
    return f"又{fraction}" if _before(match, r"\d ?") else fraction


@_step("[Ⅰ-ⅿ①-⒛❶-➓㈠-㈩₀-₉]")
def _other_numeral(match: Match) -> str:
    return numerals.ordinal(f"{unicodedata.numeric(match[0]):.0f}")


@_step(r"(?<![A-Za-z\d])[MDCLXVI]+(?![A-Za-z\d])")
def _roman(match: Match) -> str | None:
    """Such letters are more often names: X光, 维生素C, CD."""
    is_a_number = (
        re.fullmatch("(?!X+$)[IVX]{2,}", match[0])
        or (_before(match, "第 ?") and match[0] not in "CDLM")
        or (match[0] in "IVX" and _after(match, " ?世(?![界代])"))
        or (match[0] == "I" and _after(match, "[期级类型]"))
    )
    is_well_formed = re.fullmatch(ROMAN, match[0])
    return numerals.roman(match[0]) if is_a_number and is_well_formed else None


@_step(_OPENS, r"(\d{4})([-/.·])(\d\d?)\2(\d\d?)", _CLOSES)
def _date(match: Match) -> str | None:
    year, _, month, day = match.groups()
    if not numerals.is_date(month, day):
        return None
    said = numerals.date(year, month, day)
    return said.removesuffix("日") if _after(match, "[日号]") else said


@_step(_OPENS, r"(?<!/)(\d\d?)/(\d\d?)/(\d{4}|\d\d?)", _CLOSES)
def _date_with_slashes(match: Match) -> str | None:
    a, b, c = match.groups()
    orders = [(c, a, b), (c, b, a)] if len(c) == 4 else [(a, b, c)] if len(a) == 2 else []
    return next((numerals.date(*one) for one in orders if numerals.is_date(*one[1:])), None)


@_step(_OPENS, r"(\d{1,4})(?:年(?:(\d\d?)月)?)? ?(?ai:(b\.?c|a\.?d)\b\.?)")
def _era(match: Match) -> str:
    return ("公元前" if match[3][0] in "bB" else "公元") + numerals.date(match[1], match[2] or "")


@_step(_OPENS, r"(?:\+\d{1,3}[- ]?)?(?:\(?0\d{2,3}\) ?)?\d{1,20}(?:[- ]\d{3,8}){0,4}", _CLOSES)
def _telephone(match: Match) -> Pieces | None:
    written = match[0]
    is_one = (
        _TELEPHONE.fullmatch(written)
        or (len(written) > 2 and _before(match, f"(?:电话|手机|热线|传真|致电|拨打?|号码){_IS}"))
        or (written in ("110", "119", "120") and _before(match, "打"))
    )
    if not is_one or _after(match, _COUNTED) or _before(match, _CURRENCY):
        return None
    return [(place, numerals.telephone(one)) for place, one in enumerate(written, match.start())]


@_step(_OPENS, r"\d{3,}", _CLOSES)
def _code(match: Match) -> str | None:
    is_named = _before(match, f"(?:邮编|[编账帐卡尾学工单]号|[证密代]码|航班){_IS}")
    is_a_model = _before(match, "(?<![A-Za-z])[A-Z]{1,2}") or _after(match, "室|房间")
    is_one = is_a_model or (is_named and not _after(match, _COUNTED))
    return numerals.digits(match[0]) if is_one else None


@_step(_OPENS, r"\d{2,4}", _CLOSES, rf"(?=(?: ?(?:{_DASH}|[至到、]) ?\d{{2,4}})? ?(?:[年届]|赛季))")
def _year(match: Match) -> str | None:
    """As against a number of years: 1998年, but 30年 and 2000年的历史."""
    number = int(match[0])
    is_a_span = _before(match, "距今|长达|约|超过|历[经时]|[有了]") or _after(match, "年的?历史")
    is_one = (
        (1000 < number < 2200 and not (is_a_span and number % 100 == 0))
        or _before(match, r"[公西纪]元前?|(?:19|20)\d\d[-–—~〜]")
        or _after(match, r" ?年 ?\d\d?月")
    )
    return numerals.digits(match[0]) if is_one else None


@_step(_OPENS, r"(?:19\d\d|20(?!00)\d\d)", _CLOSES, r"(?!,\d{3})")
def _bare_year(match: Match) -> str | None:
    is_a_count = _after(match, rf"(?:{_DASH}\d+)?{_COUNTED}| ?[年+×÷=*/^<>]")
    is_an_operand = _before(match, rf"(?:{_CURRENCY}|[第负+×÷=*/<>]|(?<!\d|{_SPELLED})[-−]) ?")
    return None if is_a_count or is_an_operand else numerals.digits(match[0])


@_step(_OPERAND, r" ?[-–] ?(?=[\d(]|[a-z](?![a-z]))")
def _subtraction(match: Match) -> str | None:
    """Only an equation shows that a dash is no range."""
    goes_on = _after(match, r"[-\da-z.+×÷*/() ]+(?:[=≈<>≠]|等于)")
    return "减" if goes_on or _before(match, r"[=+×÷*][\da-z.() ]+") else None


@_step(r"(?<=\d)(?: ?[:∶] ?|-)(?=\d)")
def _score(match: Match) -> str | None:
    is_announced = _before(match, rf"(?:比[分例率]{_IS}|以)\d+")
    is_one = _after(match, r"\d+ ?(?:[战获大险]?胜|击败|领先|落后|不敌)") or (
        is_announced and not _after(match, rf"\d+(?:{_COUNTED}|为)")
    )
    return "比" if is_one else None


@_step(_DASH, rf"(?= ?[-−]?{_CURRENCY}?(?:\.?\d|百分之|{_SPELLED}{{2}}))")
def _range_or_sign(match: Match) -> str | None:
    amount = rf"(?:\d|{_SPELLED})(?:[年月日号时度‰]|{_COUNTED}){{0,2}} ?"
    is_a_sign = match[0] in "-–" and _after(match, "[^ 零一二]") and not _before(match, "[A-Za-z-]")
    is_weather = is_a_sign and _before(match, "[ 年月日号时点天]") and _after(match, _COLD)
    if _before(match, amount) and not is_weather:
        return "到"
    if match[0] in "~〜":
        return "约"
    return "−" if is_a_sign else None


@_step(rf"[−+](?={_CURRENCY}?\.?\d|百分之)")
def _sign(match: Match) -> str | None:
    if _before(match, r"[\d)%A-Za-z]") or (_before(match, r"[\d)] ") and not _after(match, _COLD)):
        return None
    if match[0] == "+":
        return None if _before(match, r"\w ?") else "正"
    return "零下" if _after(match, _COLD) else "负"


@_step(_OPENS, r"(?<!\d:)(\d\d?):(\d\d)(?::(\d\d))?", _CLOSES, r"(?: ?(?ai:([ap])\.?m\b\.?))?")
def _time(match: Match) -> str | None:
    if not numerals.is_time(*match.group(1, 2, 3)):
        return None
    said = numerals.time(*match.groups())
    return said.removesuffix("分") if _after(match, "分") else said


@_step(r"(?<=\d) ?[:∶] ?(?=\d)")
def _ratio(_: Match) -> str:
    return "比"


@_step(f"({_CURRENCY}) ?(负?{_AMOUNT}(?:到{_AMOUNT})?)")
def _price(match: Match) -> Pieces:
    """The currency is said after the amount, unless it is written there too."""
    name = CURRENCIES[match[1]]
    if _after(match, "[元块]"):
        name = name.removesuffix("元")
    elif _after(match, name):
        name = ""
    return [*enumerate(match[2], match.start(2)), (match.end() - 1, name)]


@_step(rf"(?<=[\d万亿]) ?({_any_of(CURRENCIES)})(?![A-Za-z])|(?![A-Z]{{3}})({_CURRENCY})")
def _currency(match: Match) -> str:
    return CURRENCIES[match[1] or match[2]]


@_step(f"({_NUMBER})(?:到({_NUMBER}))? ?({_any_of(SHARES)})")
def _share(match: Match) -> Pieces:
    upper = "到" + numerals.amount(match[2]) if match[2] else ""
    return [(match.start(), SHARES[match[3]] + numerals.amount(match[1])), (match.start(2), upper)]


@_step(rf"(?:(?<=\d) ?|(?<=[万亿])|/)({_UNIT})")
def _unit(match: Match) -> str | None:
    name = match[1].rstrip("²³23")
    power = {"": "", "2": "平方", "3": "立方"}[_plain(match[1][len(name) :])]
    is_a_rate = match[0].startswith("/")
    if is_a_rate and not _before(match, rf"\d ?(?:{_UNIT}|[{HAN}]{{1,3}})"):
        return None
    return ("每" if is_a_rate else "") + power + UNITS[name]


@_step(f"(?<=[{HAN}])/(?=[{HAN}])")
def _rate(match: Match) -> str | None:
    return "每" if _before(match, rf"\d ?[{HAN}]{{1,4}}") else None


@_step(rf"(?<![/\d])(?:(\d+) )?({_NUMBER})/({numerals.NUMBER})(?![\d/])")
def _fraction(match: Match) -> Pieces:
    whole = numerals.amount(match[1]) + "又" if match[1] else ""
    return [(match.start(), whole), (match.start(2), numerals.fraction(match[2], match[3]))]


@_step(r"(?:\^|(?<=\d)\*\*) ?([-−负]?)(\d+|[a-z](?![a-z]))|(⁻?)([⁰¹²³⁴-⁹]+)")
def _power(match: Match) -> Pieces:
    exponent, sign = _plain(match[2] or match[4]), "负" if match[1] or match[3] else ""
    said = sign + (numerals.ordinal(exponent) if exponent.isdecimal() else exponent)
    name = {"二": "平方", "三": "立方"}.get(said, f"{said}次方")
    return [(match.start(), "的"), (match.end() - 1, name)]


@_step(_OPERAND, r" ?(?:[*/]|(?<=[\d ])x(?= ?\d))(?= ?(?:[\d(负]|[a-z](?![a-z])))")
def _product_or_quotient(match: Match) -> str:
    is_a_list = match[0] == "/" and not (_before(match, r"\)") or _after(match, r"\("))
    return "斜杠" if is_a_list else "除以" if "/" in match[0] else "乘"


@_step(r"(?:[#№]|(?<![A-Za-z])No\.) ?(?=\d)")
def _number_sign(_: Match) -> str:
    return "第"


@_step(_any_of(SYMBOLS))
def _symbol(match: Match) -> str:
    return SYMBOLS[match[0]]


@_step(_OPENS, r"\d+(?:\.\d+){2,}")
def _version(match: Match) -> str:
    return "点".join(map(numerals.digits, match[0].split(".")))


@_step(rf"(?!(?<=[A-Za-z.])\.)(?:{numerals.NUMBER})")
def _number(match: Match) -> str:
    written = match[0]
    if re.fullmatch(r"0\d", written) and _after(match, " ?[月日号点时]"):
        written = written[1]
    if _before(match, "第 ?"):
        return numerals.ordinal(written)
    is_a_pair = written == "2" and _after(match, rf"(?:到\d+)? ?(?:{MEASURE_WORDS})")
    is_a_part = _before(match, r"分之|\d点|[A-Za-z]") or _after(match, "分之")
    return "两" if is_a_pair and not is_a_part else numerals.amount(written)
