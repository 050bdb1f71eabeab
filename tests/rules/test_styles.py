"""What each built-in style sounds like."""

import re
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from lxml import etree

import stemml_lang as stemml
from stemml_lang.core.errors import Report
from stemml_lang.core.files import LIBRARY, read_source
from stemml_lang.rules import parser
from stemml_lang.rules.grammar import parse_by_grammar
from tests.helpers import EXAMPLES, at, pitch_errors, praat_track, quietly, run

CREED = (EXAMPLES / "creed.txt").read_text()
NEWS = (
    "Heavy rain closed three main roads north of the city today, and more storms are due. So it is."
)


def heard(text, style, **options):
    return praat_track(stemml.say(text, style=style, **options))[1]


def semitones(one, other):
    return 12 * np.log2(np.median(one) / np.median(other))


def over(result, word, shares):
    return at(result, word.start + np.array(shares) * (word.end - word.start))


def test_king_places_the_steps_of_figure_12():
    steps = re.findall(r'<step_to value="(.*?)"', stemml.style(CREED, style="king").text)
    assert list(map(float, steps)) == pytest.approx([0, 1.7, 1.85, 1.85, 0.2, 2, 2, 0.4], abs=0.15)


@pytest.mark.parametrize(
    "text",
    [
        "We will not be turned away from the long road.",
        "Justice rolls down like a mighty river.",
        "It is in the morning that all of us shall rise.",
    ],
)
def test_king_has_the_signature_of_figure_11(text):
    time, f0 = praat_track(stemml.say(text, style="king"))
    plateau = f0[(time > time[0] + 0.33) & (time < time[-1] - 0.5)]
    assert np.median(f0[:10]) < 125
    assert np.median(f0[-10:]) < 125
    assert 215 < plateau.min() < plateau.max() < 275


@pytest.mark.parametrize("voice", ["espeak", "espeak:f3"])
@pytest.mark.parametrize(
    "question", ["Apple?", "Yes?", "Did you take the last bus?", "When you go, will you call me?"]
)
def test_neutral_yes_no_questions_rise(question, voice):
    f0 = heard(question, None, voice=voice)
    assert semitones(f0[-4:], np.percentile(f0, 10)) > 3


@pytest.mark.parametrize(
    "text", ["Apple.", "We took the last bus.", "And where did you go?", "Stop!"]
)
def test_neutral_other_sentences_fall(text):
    f0 = heard(text, None)
    assert semitones(f0[-4:], f0.max()) < -4


def test_neutral_rises_before_a_comma_and_accents_only_content_words():
    explanation = stemml.explain("In the morning, we will go to the sea.")
    assert [one.words for one in explanation.placements if one.rule == "accent"] == [
        "morning",
        "go",
        "sea",
    ]
    result = stemml.evaluate(explanation.document)
    morning = result.timeline.words[2]
    assert at(result, morning.syllables[-1].vowel.end) > at(result, morning.syllables[-1].start) + 4


def test_the_two_speakers_rise_early_and_late():
    results = [
        stemml.evaluate(stemml.style("I live in Maryland.", style=s))
        for s in ("rise-early", "rise-late")
    ]
    early, late = (over(one, one.timeline.words[-1], [0.2, 0.5, 0.72, 0.98]) for one in results)
    assert early[2] > early[0] + 30
    assert abs(early[3] - early[2]) < 6
    assert late[1] < late[0]
    assert late[3] > late[2] + 15 > late[1] + 25


def test_newsreader_varies_with_the_seed_within_its_constraints():
    readings = [stemml.explain(NEWS, style="newsreader", seed=seed) for seed in range(12)]
    assert len({reading.document.text for reading in readings}) > 8
    assert stemml.style(NEWS, style="newsreader", seed=3).text == readings[3].document.text
    for reading in readings:
        accents = [one.time for one in reading.placements if one.rule == "accent"]
        for phrase in stemml.evaluate(reading.document).timeline.phrases:
            assert any(phrase.start <= time < phrase.end for time in accents)


def test_newsreader_resets_more_after_a_longer_phrase():
    def reset(before):
        placements = stemml.explain(f"{before}, we go.", style="newsreader").placements
        return float([one for one in placements if one.rule == "reset"][1].tag.split('"')[1])

    assert reset("When the last of the long summer evenings is over") > reset("Now") + 0.2


@pytest.mark.parametrize("text", ["妈麻骂你好吗", "ma1 ma2 ma4 ni3hao3 ma5", "mā má mà nǐhǎo ma"])
def test_mandarin_tones_and_sandhi(text):
    styled = stemml.style(text, style="mandarin")
    shapes = re.findall(r'<stress shape="(\w+)" wscale', styled.text)
    assert shapes == ["level", "rising", "falling", "rising", "low", "lifted"]
    result = stemml.evaluate(styled)
    level, rising, falling, _, low, _ = (
        over(result, w, [0.45, 0.7, 1]) for w in result.timeline.words
    )
    assert np.ptp(level) < 12
    assert level.mean() > low.mean() + 30
    assert rising[2] > rising[0] + 8
    assert falling[2] < falling[0] - 15


def test_mandarin_tones_said_alone():
    level, rising, dipping, falling = (heard(f"ma{tone}.", "mandarin") for tone in "1234")
    assert semitones(level, dipping) > 4
    assert semitones(rising[-2:], rising.min()) > 3
    assert semitones(falling.max(), falling[-2:]) > 3


def test_a_language_picks_the_style_made_for_it():
    assert (
        stemml.style("你好", lang="zh").text
        == stemml.style("你好", style="mandarin", lang="zh").text
    )


@pytest.mark.parametrize("name", ["neutral", "king", "newsreader"])
def test_a_style_is_the_same_tune_in_another_voice(name):
    styled = stemml.style(NEWS, style=name)
    low, high = (stemml.evaluate(styled, voice=voice).f0 for voice in ("espeak", "espeak:f3"))
    assert np.std(np.log(high)) == pytest.approx(np.std(np.log(low)), rel=0.05)
    assert np.median(pitch_errors(stemml.render(styled), stemml.evaluate(styled))) < 15


PIECES = st.sampled_from(
    [
        *(
            "the",
            "Apple",
            "don't",
            "well-known",
            "$3.50",
            "Dr.",
            "A",
            "no",
            "3",
            "мир",
            "你好",
            "ねこ",
        ),
        *(
            "<",
            "<b>",
            "&",
            "&amp;",
            '"',
            "“",
            "”",
            "'",
            "😀",
            "👩‍🎨",
            "https://a.example/x_y?q=1&r=2",
        ),
        *(".", ",", "?", "!", "…", "—", "(", ")", "]]>", "-->", " ", " ", " ", "\n", "\n\n", "\t"),
    ]
)


@settings(max_examples=120, deadline=None, derandomize=True, database=None)
@given(
    st.lists(st.tuples(PIECES, st.booleans()), max_size=14),
    st.sampled_from(sorted(stemml.styles())),
)
def test_styling_keeps_the_text_and_always_validates(pieces, name):
    plain = "".join(
        f" {piece} " if starred and piece.isalpha() else piece for piece, starred in pieces
    )
    typed = "".join(
        f" *{piece}* " if starred and piece.isalpha() else piece for piece, starred in pieces
    )
    assume(re.search(r"\w", plain))
    styled = quietly(stemml.style, typed, style=name)
    assert "".join(etree.fromstring(styled.text.encode()).itertext()).strip() == plain.strip()
    assert [fault for fault in stemml.validate(styled) if fault.severity == "error"] == []


@pytest.mark.parametrize(
    ("typed", "emphasized"),
    [
        ("a *big* dog", ["big"]),
        ("a **big red** dog", ["big", "red"]),
        ("_so_ un*believ*able", ["so", "unbelievable"]),
        ("2 * 3 * 4 and 2*3*4 and snake_case_name", []),
        ("*one\n\ntwo*", []),
    ],
)
def test_emphasis_as_people_type_it(typed, emphasized):
    style = stemml.loads_style("rule e: each word where emphasized -> stretch 2")
    assert [one.words for one in stemml.explain(typed, style=style).placements] == emphasized


def test_the_commands(tmp_path):
    assert run("say", CREED, "--style", "king", "-o", tmp_path / "a.wav").exit_code == 0
    run("style", EXAMPLES / "creed.txt", "--style", "king", "-o", tmp_path / "a.stemml")
    run("render", tmp_path / "a.stemml", "-o", tmp_path / "b.wav")
    assert (tmp_path / "a.wav").read_bytes() == (tmp_path / "b.wav").read_bytes()
    explained = run("style", "-", "--explain", stdin="Hello there.").stdout
    assert re.search(r'accent +Hello +<stress shape="fall">', explained)
    assert "never fired: divide, question, continue" in explained
    assert "king" in run("styles").stdout
    assert run("validate", EXAMPLES / "storyteller.style").exit_code == 0
    assert "the text is empty" in run("say", " \n", "-o", tmp_path / "c.wav").stderr


def test_a_parameter_scales_the_style():
    tops = [heard(CREED, "king", params={"fervour": fervour}).max() for fervour in (0.7, 1, "1.3")]
    assert all(high > low + 30 for low, high in pairwise(tops))


@pytest.mark.parametrize(
    ("text", "language"),
    [
        ("妈妈骑马。", "cmn"),
        ("これはペンです。", "ja"),
        ("Καλημέρα σας.", "el"),
        ("Say π again.", "en-us"),
    ],
)
def test_the_script_of_plain_text_tells_its_language(text, language):
    assert f'lang="{language}"' in stemml.style(text).text


@pytest.mark.parametrize("name", parser.PARSED)
def test_a_style_that_comes_parsed_is_what_the_grammar_gives(name):
    source = read_source(LIBRARY / f"{name}.style")
    stale = "run `python -m stemml_lang.rules.parser`"
    assert parser.PARSED[name].read_text("utf-8") == parser.packed(source), stale

    def shown(node):
        return node and (node.kind, node.location, node.text, [shown(one) for one in node.parts])

    by_grammar = parse_by_grammar(source, Report())
    assert list(map(shown, parser.ready_parsed(source))) == list(map(shown, by_grammar))


def test_a_changed_copy_of_a_built_in_style_is_parsed_afresh(tmp_path):
    path = tmp_path / "neutral.style"
    path.write_text((LIBRARY / "neutral.style").read_text("utf-8") + "set base = 222Hz\n", "utf-8")
    assert 'base="222Hz"' in stemml.style("Hello there.", style=path).text
