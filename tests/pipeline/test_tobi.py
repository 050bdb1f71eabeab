"""The `tobi` library, and tone tiers."""

from pathlib import Path

import numpy as np
import pytest

import stemml_lang as stemml
from tests.helpers import at, run


def spoken(*words):
    """Each word is followed by its tones."""
    marked = []
    for word, *tones in map(str.split, words):
        marked.append("".join(f'<stress shape="{one}">' for one in tones))
        marked.append(f"{word}{'</stress>' * len(tones)} ")
    text = f'<stemml><include href="tobi"/><set base="100"/>{"".join(marked)}</stemml>'
    return stemml.loads(text)


def peaks(document):
    contour = stemml.evaluate(document)
    return [at(contour, (word.start + word.end) / 2) for word in contour.timeline.words]


def test_downstep_accumulates_and_lasts():
    first, second, third, fourth = peaks(spoken("one H*", "nine !H*", "nine H*", "nine !H*"))
    assert first - 10 > second > fourth + 5
    assert third == pytest.approx(second, abs=2)


@pytest.mark.parametrize("ending", [("men L-",), ("men", "<phrase/>")])
def test_downstep_ends_with_the_phrase(ending):
    first, *_, last = peaks(spoken("nine H*", "nine !H*", *ending, "nine H*"))
    assert last == pytest.approx(first, abs=3)


def test_a_phrase_accent_reaches_back_to_the_accent():
    words = ("nine L*", "men", "ran", "home H-H%")
    contour = stemml.evaluate(spoken(*words))
    assert peaks(spoken(*words))[2] == pytest.approx(145, abs=2)
    assert at(contour, contour.timeline.words[-1].end) > 170
    assert np.allclose(stemml.evaluate(stemml.expand(spoken(*words))).f0, contour.f0, atol=0.01)


def test_the_starred_tone_decides_where_the_peak_is():
    early, late = (stemml.evaluate(spoken(f"lemonade {one}", "now")) for one in ("L+H*", "L*+H"))
    assert late.time[late.f0.argmax()] > early.time[early.f0.argmax()] + 0.08


def relabel(old, new):
    grid = Path("tones.TextGrid")
    grid.write_text(grid.read_text("utf-8").replace(old, new), "utf-8")


def test_a_tone_tier_becomes_markup_on_its_recording(workshop):
    assert run("import", "tones.TextGrid", "-o", "recordings/a.stemml").exit_code == 0
    text = Path("recordings/a.stemml").read_text()
    assert 'audio="../tones.ogg"' in text
    assert '<stress shape="L+H*" syllable="2">Amelia</stress>' in text
    assert '<stress shape="!H*" syllable="1"><stress shape="L-L%">marmalade<' in text
    assert run("render", "recordings/a.stemml", "-o", "a.wav").exit_code == 0


def test_an_unknown_label_is_left_out_with_a_warning(workshop):
    relabel('"L+H*"', '"X*?"')
    with pytest.warns(stemml.StemmlWarning, match=r"tones.TextGrid:\d+.*`X\*\?` is left out"):
        assert "\n  Amelia\n" in stemml.import_tobi("tones.TextGrid").text


def test_a_boundary_tone_joins_its_phrase_accent(workshop):
    relabel('"!H*"', '"L-"')
    relabel('"L-L%"', '"H%"')
    assert '<stress shape="L-H%">marmalade' in stemml.import_tobi("tones.TextGrid").text


def test_a_tone_far_from_its_place_gets_a_warning(workshop):
    relabel('"L+H*"', '"H-"')
    with pytest.warns(stemml.StemmlWarning, match="`H-` is put on `Amelia`"):
        stemml.import_tobi("tones.TextGrid")


def test_a_missing_recording_gets_a_warning(workshop):
    Path("tones.ogg").unlink()
    with pytest.warns(stemml.StemmlWarning, match="no recording"):
        assert "audio=" not in stemml.import_tobi("tones.TextGrid").text


def test_a_grid_with_no_tones_is_refused(workshop):
    with pytest.raises(stemml.StemmlError, match="no tier of ToBI tones"):
        stemml.import_tobi("lorries.TextGrid")
