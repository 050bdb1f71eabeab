import pytest

from stemml_lang.text.wordings.english import English
from stemml_lang.text.wordings.numerals import spell


@pytest.mark.parametrize(
    ("number", "language", "words"),
    [
        (13, "pl", "trzynasty"),
        (42, "pl", "czterdziesty drugi"),
        (21, "sl", "enaindvajseti"),
        (40, "hu", "negyvenedik"),
        (21, "da", "enogtyvende"),
        (20, "no", "tjuende"),
        (3, "hr", "treći"),
    ],
)
def test_ordinals(number, language, words):
    assert spell(number, language, "ordinal") == words


def test_a_year_of_three_digits_is_said_in_two_parts():
    years = map(English("en-us").year, ("340", "708", "900"))
    assert list(years) == ["three forty", "seven oh eight", "nine hundred"]


def test_numbers_past_the_rules():
    assert spell(2003 * 10**18 + 5, "en") == "two sextillion three quintillion five"
    assert spell(2 * 10**18, "de") == "zwei Trillionen"


@pytest.mark.parametrize(("number", "language"), [(3, "cs"), (3, "xx"), (10**6, "ru")])
def test_a_missing_rule_is_a_lookup_error(number, language):
    with pytest.raises(LookupError):
        spell(number, language, "ordinal")
