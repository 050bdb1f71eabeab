import pytest

import stemml_lang as stemml
from tests.helpers import faults, markup

# The fault stands where ‸ does.
FAULTS = [
    ('<stress shape="0s 1" ‸strenght="2">Hi</stress>', "did you mean `strength`?"),
    ('‸<Stress shape="0s 1">Hi</Stress>', "lower case"),
    ('‸<stres shape="0s 1"/>Hi', "did you mean `stress`?"),
    ("‸<step_to/>Hi", "needs `value`"),
    ("‸<step/>Hi", "either `by` or `to`"),
    ('<step by="‸0,5"/>Hi', "write `0.5`"),
    ('<step by="‸−0.5"/>Hi', "minus sign"),
    ('<step by="‸NaN"/>Hi', "NaN"),
    ('<step by="‸-inf"/>Hi', "infinity"),
    ('<step by="‸1e999"/>Hi', "finite"),
    ('<step by="1" at="‸0.2"/>Hi', "needs a unit"),
    ('<step by="1" at="‸9s"/>Hi', "off the timeline"),
    ('<step by="1" channel="‸volume"/>Hi', "`loudness`"),
    ('<step_to value="‸3dB"/>Hi', "unit of loudness"),
    ('<step_to value="‸G"/>Hi', "no octave"),
    ('<set channel="loudness" base="‸100"/>Hi', "setting of pitch"),
    ('<set min="‸300" max="200"/>Hi', "not below"),
    ('<stress shape="0s 1" type="‸1.5"/>Hi', "from 0 to 1"),
    ('<stress shape="‸0% 0,5, 100% 1"/>Hi', "decimal comma"),
    ('<stress shape="‸0% 0 100% 1"/>Hi', "commas between points"),
    ('<stress shape="‸50% 0, 10% 1"/>Hi', "out of order"),
    ('<stress shape="‸100% 0, 0s 1"/>Hi', "out of order"),
    ('<include href="accents"/><stress shape="‸rize"/>Hi', "did you mean `rise`?"),
    ('<stress shape="0s 1" syllable="‸3">Hi</stress>', "has 1 syllable"),
    ('‸<stress shape="0s 1">Tues</stress>day', "syllable="),
    ('Tues‸<step by="1"/>day', "inside the word"),
    ("‸<phrase>Hi</phrase>", "cannot wrap"),
    ('‸<stretch by="2"/>Hi', "wraps no words"),
    ('<use macro="‸m"/>Hi', "no macro `m`"),
    ('<define name="m"><use macro="‸m"/></define><use macro="m"/>Hi', "uses itself"),
    ('<define name="m" params="h"><step by="{h}"/></define>‸<use macro="m"/>Hi', "needs `h`"),
    ("Tom ‸& Jerry", "&amp;"),
    ("Tom‸&nbsp;Jerry", "no entity"),
    ("1 ‸< 2", "&lt;"),
    ("<step ‸by=“1”/>Hi", "curly quotes"),
    ("<step ‸by=1/>Hi", 'write `by="1"`'),
    ('<step ‸by="1/>Hi', "no closing quote"),
    ('<step by="1" ‸by="2"/>Hi', "given twice"),
    ('<step by="1">Hi</‸', "still open"),
]


@pytest.mark.parametrize(("body", "expected"), FAULTS)
def test_each_fault_has_a_place_and_plain_words(body, expected):
    line = body + ("stemml>" if body.endswith("</‸") else "")
    found = faults(f"<stemml>\n{line.replace('‸', '')}\n</stemml>")
    (fault,) = (one for one in found if one.severity == "error")
    assert expected in str(fault)
    assert (fault.location.line, fault.location.column) == (2, line.index("‸") + 1)


def test_a_diagnostic_shows_the_line_and_a_caret():
    (fault,) = faults('<stemml>\n  é <step by="x"/>Hi</stemml>')
    assert str(fault).splitlines() == [
        "<string>:2:15: error: `by`: `x` is not a number",
        '      é <step by="x"/>Hi</stemml>',
        "                  ^",
    ]


def test_all_faults_come_at_once():
    body = '<oops/>\n<step by="x"/>\n<stress shape="none"/>\n<slope rate="1" at="99s"/>Hi'
    assert [fault.location.line for fault in faults(markup(body))] == [1, 2, 3, 4]
    assert len(faults(markup("a & b <step by=1/> c & d"))) == 3


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", "empty"),
        ("Just words.", "no markup"),
        ("<speak>Hi</speak>", "not `<stemml>`"),
        ("<stemml>Hi", "never closed"),
        ("<stemml>Hi</stemml> there", "outside"),
        ("<stemml/>", "no text and no `duration`"),
        ('<stemml version="2">Hi</stemml>', "newer"),
        ('<stemml lang="german">Hi</stemml>', "did you mean `de`?"),
        ('<stemml voice="../x">Hi</stemml>', "no voice"),
        ('<stemml duration="1s"><step by="1"/></stemml>', "has no `at`"),
        ('<!DOCTYPE a [<!ENTITY e SYSTEM "x.txt">]><stemml>&e;</stemml>', "never read"),
    ],
)
def test_faults_of_the_whole_document(text, expected):
    assert expected in str(faults(text)[0])


TYPED = '<stemml>\n“It’s café—time…” <stress shape="0% 0, 100% 1">now</stress>\n</stemml>\n'


@pytest.mark.parametrize(
    "data",
    [
        TYPED.encode("utf-8-sig"),
        TYPED.encode("utf-16"),
        TYPED.encode("utf-16-be"),
        TYPED.encode("cp1252"),
        TYPED.replace("\n", "\r\n").encode(),
        f'\n\n<?xml version="1.0" encoding="UTF-8"?>\n{TYPED}'.encode("cp1252"),
        f'<?xml version="1.0" encoding="UTF-16"?>{TYPED}'.encode(),
    ],
    ids=range(7),
)
def test_files_as_people_save_them(tmp_path, data):
    (tmp_path / "a.stemml").write_bytes(data)
    result = stemml.evaluate(tmp_path / "a.stemml")
    assert [word.text for word in result.timeline.words] == ["It’s", "café", "time", "now"]
    assert (result.f0 == stemml.evaluate(stemml.loads(TYPED)).f0).all()
