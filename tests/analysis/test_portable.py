"""`fit --portable`: markup that leaves its recording behind."""

import re

import numpy as np
import pytest

import stemml_lang as stemml
from tests.conftest import SENTENCE
from tests.helpers import at, document, run


def by_syllable(contour):
    middles = [(one.vowel.start + one.vowel.end) / 2 for one in contour.timeline.syllables]
    return 12 * np.log2(at(contour, middles))


@pytest.fixture(scope="module")
def portable(recording):
    return stemml.fit(recording, portable=True)


def test_it_has_the_text_and_no_file_time_or_hertz(portable):
    text = portable.model.text
    assert re.sub("<[^>]*>", "", text).split() == SENTENCE.split()
    assert not re.search(r'audio=|alignment=|base=|at=|Hz|\dm?s[ "]', text)
    assert portable.rmse_st < 0.5


def test_a_voice_says_the_same_tune_at_any_speed_and_base(portable, recording):
    own = by_syllable(stemml.evaluate(stemml.fit(recording).model))
    higher = stemml.loads(portable.model.text.replace("<set ", '<set base="200" '))
    said = by_syllable(stemml.evaluate(higher, speed=1.4))
    assert np.std(said - own) < 0.5 < np.std(own)
    assert np.mean(said - own) > 6


def test_words_can_be_changed_for_shorter_ones(portable):
    changed = stemml.loads(portable.model.text.replace("lorries", "vans"))
    assert stemml.evaluate(changed).timeline.words[2].text == "vans"


def test_with_no_transcript_a_pause_is_a_comma(tmp_path):
    said = document('Wait<break time="0.5s"/> for me')
    stemml.save(stemml.render(said), tmp_path / "wait.wav")
    stemml.save(stemml.evaluate(said).timeline, tmp_path / "wait.TextGrid")
    text = stemml.fit(tmp_path / "wait.wav", portable=True).model.text
    assert re.sub("<[^>]*>", "", text).split() == ["Wait,", "for", "me"]


def test_a_folder_can_be_fitted(workshop):
    assert run("fit", "recordings", "--portable", "--out-dir", "out").exit_code == 0
    assert "audio=" not in (workshop / "out" / "lorries.stemml").read_text()


def test_it_needs_speech_with_words(recording):
    with pytest.raises(stemml.StemmlError, match="needs the words"):
        stemml.fit(stemml.render(document("Hello there")), portable=True)
    with pytest.raises(stemml.StemmlError, match="`portable` does not apply"):
        stemml.fit(recording, model="glam", portable=True)
    with pytest.raises(stemml.StemmlError, match="`portable` does not apply"):
        stemml.fit(document('<set base="?"/>Hi'), portable=True)
