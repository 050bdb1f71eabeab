"""What `pronounce kind` makes of its text."""

import pytest

from stemml_lang import StemmlError
from stemml_lang.text.kinds import read_as
from stemml_lang.text.tokens import tokenize


@pytest.mark.parametrize(
    ("language", "kind", "form", "text", "spoken"),
    [
        ("en-us", "characters", None, "cab", "C eigh B"),
        ("en-us", "characters", None, "5m-x", "five M dash X"),
        ("en-us", "digits", None, "1234", "one two three four"),
        ("en-us", "number", None, "1984", "one thousand nine hundred eighty four"),
        ("en-us", "number", None, "-0.5", "minus zero point five"),
        ("en-us", "ordinal", None, "3", "third"),
        ("en-us", "year", None, "1066", "ten sixty six"),
        ("en-us", "date", "dm", "4/5", "May fourth"),
        ("en-us", "date", "md", "4/5", "April fifth"),
        ("en-us", "date", "ymd", "20250403", "April third twenty twenty five"),
        ("en-us", "date", "my", "4/2025", "April twenty twenty five"),
        ("en-us", "date", "d", "4", "the fourth"),
        ("en-us", "date", None, "3 Apr 2025", "April third twenty twenty five"),
        ("en-us", "time", "hms12", "2:05pm", "two oh five P.M"),
        ("en-us", "time", "hms24", "1430", "fourteen thirty"),
        ("en-us", "telephone", None, "+1 5550", "plus one five five five zero"),
        ("en-us", "fraction", None, "2+1/2", "two and a half"),
        ("en-us", "roman", None, "mix", "one thousand nine"),
        ("de", "date", None, "3.4.", "dritter April"),
        ("fr", "ordinal", None, "1re", "première"),
        ("es", "time", None, "1:15", "una y cuarto"),
        ("pl", "digits", None, "120", "1 2 0"),
        ("pl", "ordinal", None, "3", "trzeci"),
    ],
)
def test_kinds(language, kind, form, text, spoken):
    words = read_as(text, kind, form, language)
    assert " ".join(token.spoken for token in tokenize(words, language)) == spoken


@pytest.mark.parametrize(
    ("language", "kind", "form", "text", "fault"),
    [
        ("en-us", "digit", None, "1", "no kind `digit`"),
        ("en-us", "digits", None, "abc", "not digits"),
        ("en-us", "number", None, " ", "not a number"),
        ("en-us", "number", "dmy", "1", "not a format"),
        ("en-us", "date", "dd", "1/1", "not a format"),
        ("en-us", "date", "dmy", "30/2/2025", "not a date in the format `dmy`"),
        ("en-us", "date", "dmy", "3/4", "not a date"),
        ("en-us", "time", "hms12", "14:30", "not a time"),
        ("en-us", "roman", None, "IIII I", "not a Roman numeral"),
        ("pl", "date", None, "3.4.2025", "cannot be read out in `pl`"),
        ("pl", "ordinal", None, "0", "cannot be read out in `pl`"),
    ],
)
def test_faults(language, kind, form, text, fault):
    with pytest.raises(StemmlError, match=fault) as caught:
        read_as(text, kind, form, language)
    assert caught.value.diagnostics[0].hint
