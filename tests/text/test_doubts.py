"""A character that carries meaning is spoken, or gets a warning at its place."""

import random
import unicodedata
import warnings

import pytest

import stemml_lang as stemml
from stemml_lang.text.doubts import doubts
from stemml_lang.text.tokens import tokenize
from tests.helpers import contour


def found(text, language="en-us"):
    return [
        (text[one.start : one.end], f"{one.message}; {one.hint}")
        for one in doubts(text, tokenize(text, language), language)
    ]


@pytest.mark.parametrize(
    ("text", "language", "place", "words"),
    [
        ("Привет, как дела?", "en-us", "Привет", ["Cyrillic", "--lang ru"]),
        ("We say 你好 there", "de", "你", ["cannot read Chinese characters"]),
        ("日本へ", "ja", "日", ["cannot read Chinese characters"]),
        ("ສະບາຍດີ", "en-us", "ສະບາຍດີ", ["Lao", "no `--lang`"]),
        ("สวัสดีครับ", "th", "สวัสดีครับ", ["Thai"]),
        ("မင်္ဂလာပါ", "my", "မင်္ဂလာပါ", ["Burmese"]),
        ("ספר טוב", "he", "ספר", ["vowels"]),
        ("this || that", "en-us", "||", ["not spoken"]),
        ("price * count", "en-us", "*", ["not spoken"]),
        ("up ▲5%", "en-us", "▲", ["not spoken"]),
        ("due 3/4/2025", "en-us", "3/4/2025", ["March", "April", "format"]),
        ("scored 12/25", "en-us", "12/25", ["fraction", "date"]),
        ("ein 3. Quux", "de", "3", ["gender"]),
        ("jest 3/4", "pl", "3/4", ["separate numbers"]),
        ("oh 1.5", "haw", "1.5", ["decimal"]),
        ("oh -5", "haw", "-5", ["minus"]),
    ],
)
def test_one_warning_at_its_place(text, language, place, words):
    assert [where for where, _ in found(text, language)] == [place]
    assert all(word in found(text, language)[0][1] for word in words)


@pytest.mark.parametrize(
    ("text", "language"),
    [
        ("“Well—*yes*, _no_ (and/or [maybe])…” `it's` <fine>; • ok?!", "en-us"),
        ("The area is π times r², about 5 µm in a café", "en-us"),
        ("Привет, Anna!", "ru"),
        ("שָׁלוֹם", "he"),
        ("你好", "yue"),
    ],
)
def test_ordinary_text_has_none(text, language):
    assert found(text, language) == []


def heard(text, language):
    """The phones, and the warnings."""
    escaped = text.replace("<", "&lt;")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", stemml.StemmlWarning)
        labels = [phone.label for phone in contour(escaped, lang=language).timeline.phones]
    return labels, [one.message.diagnostic.message for one in caught]


def phrase(rng):
    def number():
        return str(rng.choice([rng.randint(2, 9), rng.randint(11, 99), rng.randint(101, 9999)]))

    space, money = rng.choice(["", " "]), rng.choice("$€£¥₹₩₽")
    operator = rng.choice(["+", "×", "÷", "=", "<", ">", "<=", "!=", "≠", "≥", "*", "^", "−"])
    return rng.choice(
        [
            f"{money}{space}{number()}",
            f"{number()}{space}{money}",
            f"{rng.choice('-−–+±~')}{number()}",
            f"{number()}{space}{rng.choice(['%', '‰', '°', '°C'])}",
            f"{number()}{space}{operator}{space}{number()}",
            f"x={rng.choice('-−')}{number()}",
        ]
    )


@pytest.mark.parametrize("language", ["en-us", "de", "fr", "es", "cmn", "pl", "ru", "hi", "ja"])
def test_removing_a_sign_or_a_digit_changes_the_phones_or_the_warnings(language):
    rng = random.Random(language)
    for _ in range(8):
        text = f"la {phrase(rng)} ma"
        whole = heard(text, language)
        for index, char in enumerate(text):
            if unicodedata.category(char)[0] in "SN" or char in "-–%‰*!":
                assert heard(text[:index] + text[index + 1 :], language) != whole, (text, char)
