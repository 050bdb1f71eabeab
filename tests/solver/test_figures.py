"""The behaviour that the figures of Kochanski and Shih (2000) describe."""

import numpy as np
import pytest

import stemml_lang as stemml
from tests.helpers import EXAMPLES

FALL = slice(58, 83)
LEVELS = (0, 0.4, 0.8)


def figure(name, old, new):
    text = (EXAMPLES / "figures" / f"{name}.stemml").read_text("utf-8")
    assert old in text
    return stemml.evaluate(stemml.loads(text.replace(old, new))).f0


def family(kind):
    level = "-0.125s {0}, 0.125s {0}".format
    return np.array([figure(f"type-{kind}", level(0.4), level(height)) for height in LEVELS])


def spread(kind):
    return np.ptp(family(kind)[:, FALL].mean(axis=1))


def test_at_type_0_the_curves_run_parallel():
    low, _, high = family(0)[:, FALL]
    assert high - low == pytest.approx(80, abs=0.01)
    assert low[0] - low[-1] > 30


def test_the_curves_bunch_as_type_grows():
    assert spread(0) > spread(0.1) + 5 > spread(0.6) + 5
    assert spread(0.6) < 1


def test_at_type_06_a_low_tone_rises_beforehand_to_meet_the_fall():
    low = family(0.6)[0]
    assert low[57] > low[35] + 15


def test_at_type_08_the_mean_holds_and_the_tone_still_falls():
    curves = family(0.8)
    assert curves[:, FALL].mean(axis=1) == pytest.approx(155, abs=1)
    assert (curves[:, 71] < curves[:, 69]).all()


def test_at_type_1_only_the_mean_counts():
    fall = "-0.125s 0.3, 0.125s -0.2"
    rising = figure("type-1", fall, "-0.125s -0.2, 0.125s 0.3")
    assert rising == pytest.approx(figure("type-1", fall, fall), abs=1e-6)
    assert rising[FALL].mean() == pytest.approx(155, abs=0.5)


def test_coincident_accents_are_one_of_root_two_the_strength():
    twin = '<stress at="1.5s" shape="accent"/>'
    together = figure("coincident-accents", twin, twin.replace("1.5s", "0.83s"))
    both = f'<stress at="0.83s" shape="accent"/>\n  {twin}'
    single = figure(
        "coincident-accents", both, f'<stress at="0.83s" shape="accent" strength="{8**0.5}"/>'
    )
    alone = figure("coincident-accents", twin, "")
    assert together == pytest.approx(single, abs=1e-6)
    assert alone.max() < together.max() < 100 + 2 * (alone.max() - 100)


def test_a_stronger_fall_drags_the_weak_tone_down_and_leaves_the_strong_one():
    strengths = (0, 0.5, 1, 2, 4)
    curves = np.array(
        [figure("strength-sweep", 'strength="2"', f'strength="{s}"') for s in strengths]
    )
    fall = '<stress at="0.55s" shape="-0.125s 0.5, 0.125s -0.2" strength="2"/>'
    assert (curves[0] == figure("strength-sweep", fall, "")).all()
    assert (np.diff(curves[:, 85]) < -1).all()
    assert np.ptp(curves[:, 25]) < 2
