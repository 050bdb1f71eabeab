"""Mathematics in TeX, as chat models write it, turned into the signs of plain text."""

import re
from collections.abc import Iterator

from stemml_lang.core.errors import Location, Report, SourceText
from stemml_lang.text.edits import Edit
from stemml_lang.text.tables import table, word_set

# A formula holds no end of a sentence. A price has a space before the next `$`, or a digit after.
_INSIDE = r"(?:(?![.!?]\s|\n\s*\n)[^$]){1,400}?"
_FORMULA = (
    rf"\$\$({_INSIDE})\$\$|\\\[({_INSIDE})\\\]|\\\(({_INSIDE})\\\)"
    rf"|(?<![\w$\\])\$(?!\s)({_INSIDE})(?<![\s\\])\$(?![\w$({{])"
)
_MATHEMATICAL = r"\\[A-Za-z]|[\^_=<>+]|\A\s*(?:[A-Za-z]|[0-9.]+)\s*\Z|[A-Za-z]\(|[a-z] ?[-*/] ?\w"
_SIGNS = table(
    "times: ×, cdot: ×, div: ÷, pm: ±, le: ≤, leq: ≤, ge: ≥, geq: ≥, ne: ≠, neq: ≠, approx: ≈, "
    "lt: <, gt: >, infty: ∞, sqrt: √, %: %, degree: °, ldots: …, dots: …, cdots: …, sin: sine, "
    "cos: cosine, tan: tangent, ln: log, log: log"
)
_GREEK = word_set(
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega"
)
_LAYOUT = word_set(
    "left right text textbf mathrm mathbf mathit operatorname displaystyle boxed quad qquad"
)
_GROUP = r"\{((?:[^{}]|\{[^{}]*\})*)\}"
_RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
_DEEPEST = 3  # fractions within fractions


def formulas(source: SourceText, report: Report) -> Iterator[Edit]:
    for match in re.finditer(_FORMULA, source.text):
        tex = next(filter(None, match.groups()))
        has_prose = re.search(r"(?<![\\A-Za-z])[a-z]{4}", re.sub(r"\\[a-z]+\{[^{}]*\}", "", tex))
        is_a_citation = match[3] is None and match[2] and match[2].isdecimal()
        if not re.search(_MATHEMATICAL, tex) or is_a_citation or (match[4] and has_prose):
            continue
        text, unknown = _as_plain(tex)
        if unknown:
            where = Location(source, match.start(), len(match[0]))
            report.warn(
                f"`\\{unknown[0]}` is read by its name", where, "write the formula in words"
            )
        yield Edit(*match.span(), text)


def _as_plain(tex: str) -> tuple[str, list[str]]:
    """With the commands that it has no reading for."""
    unknown = []

    def command(match: re.Match[str]) -> str:
        name = match[1]
        if name in _SIGNS or name.lower() in _GREEK:
            return f" {_SIGNS.get(name, name.lower())} "
        if name in _LAYOUT or not name.isalpha():
            return " "
        unknown.append(name)
        return f" {name} "

    tex = re.sub(r"\^\{?\\circ\}?", "°", tex).replace("\\sqrt[", "\\root[")
    for _ in range(_DEEPEST):
        tex = re.sub(rf"\\[dt]?frac\s*{_GROUP}\s*{_GROUP}", _fraction, tex)
    tex = re.sub(r"\\([A-Za-z]+|.)", command, tex)
    tex = re.sub(
        r"(?:(?<=[0-9)])|(?<=\b[A-Za-z])|(?<=\b[A-Za-z]{2})|(?<=[0-9][a-z]))"
        r"\^(?:\{(-?[0-9]+)\}|([0-9]+))",
        _power,
        tex,
    )
    tex = re.sub(_GROUP, _bracketed, tex.replace("_", " "))
    tex = re.sub(r" *\^ *", "^", tex).replace("-", "−").replace("*", "×")
    return " ".join(re.sub("[{}&]", " ", tex).split()), unknown


def _power(match: re.Match[str]) -> str:
    return (match[1] or match[2]).translate(_RAISED)


def _fraction(match: re.Match[str]) -> str:
    top, bottom = match.groups()
    return f" {top}/{bottom} " if (top + bottom).isdecimal() else f" {{{top}}} ÷ {{{bottom}}} "


def _bracketed(match: re.Match[str]) -> str:
    """A sum keeps its brackets, which are heard as pauses."""
    return f"({match[1]})" if re.search(r"\w ?[-+] ?\w", match[1]) else f" {match[1]} "
