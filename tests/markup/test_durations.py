"""Exact lengths for parts of syllables, and for spans of seconds."""

import pytest

import stemml_lang as stemml
from tests.helpers import document


def timeline(body, **root):
    return stemml.evaluate(document(body, **root)).timeline


def length(part):
    return part.end - part.start


@pytest.mark.parametrize("speed", ["1", "1.5"])
@pytest.mark.parametrize("seconds", [0.06, 0.18, 0.9])
def test_a_vowel_has_its_length_and_the_rest_keeps_its_own(seconds, speed):
    body = f'A <stretch phone="vowel" to="{seconds}s">banana</stretch>.'
    plain, made = timeline("A banana.", speed=speed), timeline(body, speed=speed)
    assert length(made.syllables[2].vowel) == pytest.approx(seconds)
    change = seconds - length(plain.syllables[2].vowel)
    assert made.duration == pytest.approx(plain.duration + change)


@pytest.mark.parametrize(
    ("pick", "phones"), [("onset", [0, 1]), ("coda", [3]), (2, [1]), (-1, [3])]
)
def test_each_part_can_be_picked(pick, phones):
    plain, made = timeline("Slam"), timeline(f'<stretch phone="{pick}" by="2">Slam</stretch>')
    ratios = [length(a) / length(b) for a, b in zip(made.phones, plain.phones, strict=True)]
    assert ratios == pytest.approx([2 if n in phones else 1 for n in range(4)])


def test_a_word_and_its_vowel_both_have_their_lengths():
    inner = '<stretch phone="vowel" to="100ms">banana</stretch>'
    made = timeline(f'<stretch to="1s">A {inner}</stretch>')
    assert made.words[1].end - made.words[0].start == pytest.approx(1)
    assert length(made.syllables[2].vowel) == pytest.approx(0.1)


def test_a_span_needs_no_words(recording):
    spans = (
        '<stretch at="1s" duration="0.2s" to="0.5s"/><stretch at="1.2s" duration="1s" by="0.9"/>'
    )
    before = stemml.render(document('<set base="source"/>', audio=recording))
    after = stemml.render(document(f'<set base="source"/>{spans}', audio=recording))
    assert after.duration == pytest.approx(before.duration + 0.2, abs=0.001)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ('<stretch phone="coda" by="2">Go</stretch>', "has no coda"),
        ('<stretch phone="7" by="2">Go</stretch>', "a number up to 2"),
        ('<stretch phone="vowl" by="2">Go</stretch>', "did you mean `vowel`"),
        ('<stretch phone="vowel" to="1ms">Go</stretch>', "can last from"),
        ('<stretch phone="vowel" by="2"/>Go', "wraps no words"),
        ('<stretch at="0.1s" by="2"/>Go', "go together"),
        ('<stretch at="0.1s" duration="9s" by="2"/>Go', "off the timeline"),
        ('<stretch at="0s" duration="0.1s" by="2">Go</stretch>', "either words or"),
        (
            '<stretch at="0s" duration="0.3s" by="2"/><stretch phone="1" by="2">Go</stretch>',
            "line 1",
        ),
        (
            '<stretch at="0s" duration="0.6s" by="2"/>Go <break time="1s"/> on now',
            "inside this span",
        ),
        ('<stretch phone="vowel" by="2"><note pitch="C3">Go</note></stretch>', "whole notes"),
        ('<stretch to="1s"><note pitch="C3">Go</note></stretch>', "only `by`"),
    ],
)
def test_what_cannot_be_done_is_an_error(body, message):
    with pytest.raises(stemml.StemmlError, match=message):
        timeline(body)
