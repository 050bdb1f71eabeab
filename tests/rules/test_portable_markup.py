"""What a style writes suits any voice."""

import numpy as np
import pytest

import stemml_lang as stemml
from benchmarks.portability import misses, plateau_spread, vowel_cents


@pytest.fixture
def styled(tmp_path):
    def apply(rules, text="Streets, cats.", **options):
        (tmp_path / "a.style").write_text(rules)
        return stemml.style(text, style=tmp_path / "a.style", **options)

    return apply


@pytest.mark.parametrize(
    ("action", "written"),
    [
        ("step_to 1 at end move last_vowel_end - end", 'move="-2p"'),
        ("step_to 1 at start move vowel_start - start + lag", 'move="3p 20ms"'),
        ("step_to 1 move duration / 4", 'move="0.25y"'),
        ("step_to 1 move (if duration > 10 ms then lag else 0)", 'move="20ms"'),
        ("step_to 1 at start move 9 s", 'move="6p"'),
        ("break 400 ms - pause_after", '<break to="400ms"/>'),
        ("break lag", '<break time="20ms"/>'),
    ],
)
def test_times_are_written_as_the_rule_means_them(styled, action, written):
    rules = f"param lag = 60 ms\nrule r: first word in text -> {action}"
    assert written in styled(rules, params={"lag": "20ms"}).text


def test_a_counted_move_lands_where_its_seconds_did_in_a_stretched_word(styled):
    rule = "rule r: each word -> stretch 2, step by 1 at start move {}"
    word = stemml.evaluate(stemml.loads("<stemml>lemon</stemml>")).timeline.words[0]
    counted = styled(rule.format("duration / 2"), "lemon")
    timed = styled(rule.format(f"{(word.end - word.start) / 2:.4f} s"), "lemon")
    assert 'p"' in counted.text
    assert vowel_cents(counted) == pytest.approx(vowel_cents(timed), abs=2)


def test_saved_markup_follows_another_speed():
    assert np.abs(misses("Is it his, or Max's?", "neutral", speed=1.5)).max() < 1


def test_saved_markup_stays_on_a_much_shorter_timeline():
    assert stemml.evaluate(stemml.style("Go.", style="king", speed=0.25), speed=4).f0.max() > 110


def test_only_seconds_may_follow_a_count():
    with pytest.raises(stemml.StemmlError, match="move"):
        stemml.evaluate(stemml.loads('<stemml><step by="1" move="1p 1y"/>Hello</stemml>'))


def test_the_accents_of_king_accented_are_heard():
    text = "We will live out the true meaning of our creed."
    assert plateau_spread(text, "king") < 0.2 < 0.6 < plateau_spread(text, "king-accented")
