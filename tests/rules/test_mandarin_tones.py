"""Mandarin's tones are recognisable alone and before a pause, in the contour and in the sound."""

import numpy as np
import pytest

import stemml_lang as stemml
from stemml_lang.core.observed import Observed
from stemml_lang.fitting.baselines import without_tracking_errors
from tests.helpers import praat_track

LONG = "ta1men5 ming2tian1 dou1 yao4 qu4 xue2xiao4 kan4"


def rhymes(text, tracked=False):
    """The pitch in semitones from each syllable's vowel to its end."""
    styled = stemml.style(text, style="mandarin")
    contour = stemml.evaluate(styled)
    time, f0 = praat_track(stemml.render(styled), 75) if tracked else (contour.time, contour.f0)
    return [
        12 * np.log2(f0[(time >= one.vowel.start) & (time <= one.end)])
        for one in contour.timeline.syllables
    ]


def falls_throughout(pitch):
    """By a semitone in each of its last two thirds."""
    return all(part[0] - part[-1] > 1 for part in np.array_split(pitch, 3)[1:])


@pytest.mark.parametrize("tracked", [False, True])
@pytest.mark.parametrize("syllable", ["ma", "da", "shi", "a", "tang", "wen", "qu", "liao"])
def test_tones_said_alone(syllable, tracked):
    level, rising, dipping, falling = (rhymes(f"{syllable}{n}.", tracked)[0] for n in "1234")
    assert np.ptp(level) < 2.5
    assert rising[-1] - rising[0] > 4
    assert np.median(level) - np.median(dipping) > 5
    assert min(dipping[0], dipping[-1]) - dipping.min() > 2
    assert falling[0] - falling[-1] > 6
    assert falls_throughout(falling)


@pytest.mark.parametrize("syllable", ["ma", "shu", "bang"])
@pytest.mark.parametrize(
    ("frame", "place"),
    [("ta1 shuo1 {}.", 2), ("ta1 shuo1 {}, dui4.", 2), ("ta1 lai2 {}?", 2), (LONG + " {}.", -1)],
)
def test_tones_before_a_pause(frame, place, syllable):
    level, rising, dipping, falling = (rhymes(frame.format(syllable + n))[place] for n in "1234")
    assert np.ptp(level) < 2.5
    assert rising[-1] - rising.min() > 4
    assert np.median(level) - dipping.min() > 5
    assert dipping[-1] - dipping.min() > 2
    assert falling[0] - falling[-1] > 4.5
    assert falls_throughout(falling)


def test_each_of_several_short_sentences_has_its_full_tone():
    dipping, *falling = rhymes("买。卖。大。")
    assert min(dipping[0], dipping[-1]) - dipping.min() > 2
    assert all(map(falls_throughout, falling))


def test_a_final_neutral_tone_is_high_only_after_a_third():
    steps = [np.diff([one.mean() for one in rhymes(f"ma{n} de5.")])[0] for n in "1234"]
    assert steps[2] > 2
    assert max(steps[0], steps[3]) < -2


def test_a_long_slip_of_an_octave_is_discarded_and_its_neighbours_kept():
    timeline = stemml.evaluate(stemml.style(LONG, style="mandarin")).timeline
    time = np.arange(timeline.words[0].start, timeline.words[-1].end, 0.01)
    right = 140 * 2 ** (np.cos(3 * time) / 3)
    slipped = np.where(np.arange(len(time)) < 16, right / 2, right)
    data = [Observed("", time, f0) for f0 in (slipped, *[right] * 5)]
    (cleaned, *_), _ = without_tracking_errors(data, [timeline] * len(data))
    assert list(cleaned.time) == list(time[16:])


@pytest.mark.filterwarnings("ignore::stemml_lang.StemmlWarning")  # three sentences leave gaps
def test_learning_finds_the_tones_and_keeps_strengths_around_one(tmp_path):
    for number, text in enumerate(
        ["他们明天都要去学校看书。", "我没有买红色的，你呢？", "老师说很难。"]
    ):
        styled = stemml.style(text)
        stemml.save(stemml.render(styled), tmp_path / f"{number}.wav")
        stemml.save(stemml.evaluate(styled).timeline, tmp_path / f"{number}.TextGrid")
    learned = stemml.learn(tmp_path, strengths="word", hold_out=0, lang="cmn")
    assert learned.r2 > 0.9
    assert np.mean([row["strength"] for row in learned.strengths]) == pytest.approx(1, abs=0.05)
