"""Text as it is pasted from a PDF, a web page or a chat, or arrives from a model."""

import time

import numpy as np
import pytest
import soundfile

import stemml_lang as stemml
from stemml_lang.core.errors import collecting
from stemml_lang.pipeline.streaming import live_text
from tests.helpers import ROOT, quietly, run

CASES = ROOT / "tests" / "cases" / "text"


def heard(text, **options):
    with collecting() as found:
        words = stemml.words(text, **options)
    return " ".join(word.spoken for word in words if word.spoken), len(found)


@pytest.mark.parametrize(
    ("name", "part", "warnings"),
    [
        (
            "line-end-hyphens.txt",
            "difficult decision about the government and its international",
            0,
        ),
        ("footnote-marks.txt", "spring Nobody rebuilt it The ferry took its place for ninety", 1),
        ("shorthand.txt", "October to December at forty litres per day", 0),
        ("shorthand.txt", "table B point four for S O two", 0),
        ("chat.md", "is x squared so", 0),
        ("bare-ssml.txt", "Wait for me", 1),
    ],
)
def test_files(name, part, warnings):
    said, count = heard(CASES / name)
    assert part in said
    assert count == warnings


@pytest.mark.parametrize(
    ("text", "expected", "warnings"),
    [
        ("a consti-  \r\n  tution", "a constitution", 0),
        ("some\xad\nthing, every\x02one", "something everyone", 0),
        ("the govern- ment", "the government", 0),
        ("neuro-\nplastoid", "neuroplastoid", 1),
        ('He said "no."12 Then Paris[1][2] fell [3, 4].', "He said no Then Paris fell", 1),
        ("Water¹,² is wet.[citation needed] Yes.3,4", "Water is wet Yes", 1),
        ("$E = mc^2$", "E equals mc squared", 0),
        (r"\(\frac{1}{2}\) of $\pi r^2$", "one half of pi r squared", 0),
        (
            "$$\n3x^2 - 1 \\le \\sqrt{y_1}\n$$",
            "three x squared minus one less than or equal to the square root of y one",
            0,
        ),
        (r"$\oint f$", "oint f", 1),
        ("Jan–Mar, Sept. - Nov", "January to March September to November", 0),
        ("200 people/km²", "two hundred people per square kilometer", 0),
        ("2 million barrels/day", "two million barrels per day", 0),
        ("H2SO4, CO₂", "H two S O four C O two", 0),
        ('Go<break time="1s"/>now', "Go now", 1),
    ],
)
def test_what_is_mended(text, expected, warnings):
    assert heard(text) == (expected, warnings)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("well-\nknown, well\ufffeknown", "well known well known"),
        ("pre-\nand post-war Anglo-\nSaxon x-\nray", "pre and post war Anglo Saxon x ray"),
        ("the in- side", "the in side"),
        ("Fig.3 Shows No.10 Downing", "figure three Shows number ten Downing"),
        ("See [5] or x[1] in [0, 1]", "See five or x one in zero one"),
        ("Notes\n[5] Smith", "Notes five Smith"),
        ("3.14 Is x² or 5 m²", "three point one four Is x squared or five square meters"),
        ("$5 or $6, $5+$3", "five dollars or six dollars five dollars plus three dollars"),
        ("Mary-Jane, 5 cats/dogs, 24 day/night", "Mary Jane five cats dogs twenty four day night"),
        ("y = width²", "y equals width ²"),
        ("COP26", "COP twenty six"),
        ("Use the <break> tag", "Use the break tag"),
    ],
)
def test_what_must_not_change(text, expected):
    assert heard(text) == (expected, 0)


@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        ("es", "12000000 boletos", "doce millones de boletos"),
        ("es", "1.000.000 personas", "un millón de personas"),
        ("es", "2000000 de casas, 3000000 más", "dos millones de casas tres millones más"),
        ("es", "12000002 boletos", "doce millones dos boletos"),
        ("fr", "2000000 habitants", "deux millions d'habitants"),
        ("de", "Ein-\nund Aus-\ngang, 3 Liter/Tag", "Ein und Ausgang 3 Liter pro Tag"),
    ],
)
def test_other_languages(language, text, expected):
    assert heard(text, lang=language)[0] == expected


def test_a_sentence_ends_at_its_footnote_and_emphasis_stays_in_place():
    marked = quietly(stemml.say, "It fell.14 Nobody [2] *came*.<sup>3</sup> Why?", markdown=True)
    assert np.array_equal(marked.samples, stemml.say("It fell. Nobody *came*. Why?").samples)


def test_a_joined_word_keeps_its_place():
    words = stemml.words("A diffi-\ncult one")
    assert [(one.location.line, one.location.column) for one in words] == [(1, 1), (1, 3), (2, 6)]


def test_chunks_give_the_sound_of_the_whole():
    text = "".join(path.read_text("utf-8") for path in sorted(CASES.glob("*.txt")))
    text += "So $x^2$ is all. [7] </speak>. The very end is here at last. [8]"
    chunks = (text[start : start + 5] for start in range(0, len(text), 5))
    pieces = quietly(lambda: list(stemml.stream(chunks)))
    whole = quietly(stemml.say, text)
    assert np.array_equal(np.concatenate([one.samples for one in pieces]), whole.samples)


@pytest.mark.parametrize(
    ("first", "rest", "patience", "expected"),
    [
        ("It is $3.", "50 now.", 30, ["It is $3.50 now"]),
        ("Ask Dr.", " Lee.", 30, ["Ask Dr Lee"]),
        ("A diffi-\n", "cult one.", 30, ["A difficult one"]),
        ("It is $3.", "50 came.", 0.02, ["It is $3", "50 came"]),
    ],
)
def test_a_stall_where_more_may_follow(first, rest, patience, expected, monkeypatch):
    monkeypatch.setattr(live_text, "_PATIENCE", 0.01)
    monkeypatch.setattr(live_text, "_LONG_PATIENCE", patience)

    def reply():
        yield first
        time.sleep(0.3)
        yield rest

    pieces = stemml.stream(reply())
    assert [" ".join(word.text for word in one.words) for one in pieces if one.words] == expected


@pytest.mark.parametrize("chunks", [[], [""], ["..", "."], [None], [None, " \n"]])
def test_an_empty_reply_has_no_sound(chunks):
    assert not list(stemml.stream(iter(chunks)))
    assert not list(stemml.stream(chunks, markdown=True))
    assert not list(stemml.stream(text="".join(filter(None, chunks))))


def test_none_is_passed_over():
    (piece,) = stemml.stream(iter([None, "Hi", None, " there.", None]))
    assert np.array_equal(piece.samples, stemml.say("Hi there.").samples)


@pytest.mark.parametrize("name", ["a.wav", "a.flac", "a.ogg"])
def test_an_empty_reply_is_saved_as_a_file_that_opens(name, tmp_path):
    stemml.save(stemml.stream(["..."]), tmp_path / name)
    assert soundfile.info(tmp_path / name).duration < 0.001


def test_an_empty_reply_is_played_as_nothing(monkeypatch):
    played = []
    monkeypatch.setattr(
        "stemml_lang.audio.playing._find_player", lambda: lambda *a: played.append(a)
    )
    stemml.play(stemml.stream([]))
    assert not played


def test_to_say_nothing_is_still_a_mistake(tmp_path):
    with pytest.raises(stemml.StemmlError, match="only punctuation"):
        stemml.say("...")
    assert run("say", "...", "-o", tmp_path / "a.wav").exit_code == 1
