import numpy as np
import pytest

import stemml_lang as stemml
from stemml_lang.solver import definition
from tests.helpers import at, contour
from tests.solver.random_phrases import as_markup, random_phrases

SCALE = '<set base="100" range="100"/>'
REFERENCE = {
    "accent": (
        "1s",
        '<stress at="0.5s" shape="-0.15s 0, 0s 0.6, 0.15s 0"/>',
        {0.2: 98.5, 0.35: 109.1, 0.5: 144.5, 0.65: 109.1, 0.8: 98.5},
    ),
    "two tones": (
        "1.2s",
        '<set adroop="1"/><stress at="0.3s" shape="-0.1s 0.4, 0.1s 0.4" type="0.8"/>'
        '<stress at="0.7s" shape="-0.125s 0.3, 0.125s -0.2" strength="2" type="0"/>',
        {0.1: 139.5, 0.3: 140.1, 0.5: 137.5, 0.7: 113.0, 0.9: 88.9},
    ),
    "two phrases": (
        "2s",
        '<step_to at="0.1s" value="0"/><step_to at="0.4s" value="1"/><slope at="0.4s" rate="-0.5"/>'
        '<stress at="0.9s" shape="-0.1s 0, 0.1s -0.4" strength="3" atype="0.5"/>'
        '<phrase at="1s"/><step at="1.5s" by="0.4"/>',
        {0.25: 150.2, 0.6: 188.3, 0.95: 148.6, 1.2: 157.9, 1.9: 209.8},
    ),
}
RISE = '<stress at="0.8s" shape="-0.2s 0, 0.2s 0.6"/><step_to at="0.1s" value="0.3"/>'


@pytest.mark.parametrize(("rate", "tolerance"), [(100, 1.5), (1000, 0.3)])
@pytest.mark.parametrize("name", REFERENCE)
def test_reference_values(name, rate, tolerance):
    duration, body, expected = REFERENCE[name]
    result = contour(SCALE + body, rate, duration=duration)
    assert at(result, list(expected)) == pytest.approx(list(expected.values()), abs=tolerance)


@pytest.mark.parametrize("rate", [37.5, 100, 250])
@pytest.mark.parametrize("seed", range(16))
def test_agrees_with_the_definition(seed, rate):
    phrases = random_phrases(seed)
    pitch, phrase = definition.solve(phrases, rate)
    result = stemml.evaluate(stemml.loads(as_markup(phrases, "pitch")), rate=rate)
    assert result.phrase == pytest.approx(1000 + 100 * phrase, abs=0.002)
    assert result.f0 == pytest.approx(1000 + 100 * pitch, abs=0.002)
    loudness = stemml.evaluate(stemml.loads(as_markup(phrases, "loudness")), rate=rate)
    assert loudness.gain == pytest.approx(pitch, abs=2e-5)


def test_the_definition_gives_the_reference_values():
    level = definition.Template(np.array([0.2, 0.4]), np.array([0.4, 0.4]), 4, 0.8)
    fall = definition.Template(np.array([0.575, 0.825]), np.array([0.3, -0.2]), 2, 0)
    pitch, _ = definition.solve(
        [definition.Phrase(0, 1.2, adroop=1, templates=[level, fall])], 1000
    )
    for time, hertz in REFERENCE["two tones"][2].items():
        assert 100 + 100 * pitch[round(1000 * time)] == pytest.approx(hertz, abs=0.3)


def test_frames_include_both_ends():
    assert contour("", 100, duration="0.29s").time == pytest.approx(np.arange(30) / 100)


def test_nothing_happens_unasked():
    result = contour('<phrase at="0.5s"/>', duration="1s")
    assert (result.f0 == 100).all()
    assert (result.gain == 0).all()


@pytest.mark.parametrize(
    "later",
    [
        '<stress at="1.01s" shape="-0.5s 1, 0.5s -0.3" strength="20" type="0.2"/>',
        '<step_to at="1s" value="2"/>',
        '<set base="220" smooth="0.2" jitter="0.1"/><step at="1s" by="1"/>',
    ],
)
def test_a_later_phrase_never_changes_an_earlier_one(later):
    alone = contour(RISE, duration="1s")
    followed = contour(f'{RISE}<phrase at="1s"/>{later}', duration="2s")
    assert followed.f0[:101] == pytest.approx(alone.f0, abs=1e-8)


@pytest.mark.parametrize("change", ["", '<set base="200" range="30"/>', '<set scale="semitones"/>'])
def test_value_and_slope_carry_across_a_boundary(change):
    body = f'{RISE}<phrase at="1s"/>{change}<step_to at="1.2s" value="-0.2"/>'
    before, after = np.diff(contour(body, 1000, duration="2s").f0[999:1002])
    assert before > 0.05
    assert after == pytest.approx(before, abs=0.01)


@pytest.mark.parametrize("kind", [0, 0.3])
def test_adroop_zero_is_the_limit_from_above(kind):
    body = f'<slope at="0s" rate="0.4"/><stress at="0.4s" shape="0s 0, 0.2s 0.5" type="{kind}"/>'
    limit, near = (contour(f'<set adroop="{a}"/>{body}', duration="1s") for a in (0, 0.001))
    assert limit.f0 == pytest.approx(near.f0, abs=1e-3)


def test_the_curve_moves_smoothly_with_a_tags_time():
    tag = '<stress at="{}s" shape="-0.1s 0.5, 0.1s 0.8" type="0.2"/>'
    values = [at(contour(tag.format(t), duration="1s"), 0.35) for t in np.linspace(0.5, 0.52, 21)]
    moves = np.abs(np.diff(values))  # snapping to frames would make most of these 0
    assert moves.min() > moves.max() / 2


def test_pins_between_frames_leave_the_flat_part_flat():
    pins = [(0.1, 0), (0.495, 0), (0.505, 12), (0.9, 12)]
    body = "".join(f'<step_to at="{t}s" value="{v}" strength="1000"/>' for t, v in pins)
    result = contour(f'<set scale="semitones"/>{body}', duration="1s")
    assert at(result, [0.49, 0.51], "phrase") == pytest.approx([100, 200], abs=0.01)


@pytest.mark.parametrize("time", ["0s", "0.5s", "1s"])
def test_a_step_at_the_edge_of_a_phrase_is_whole(time):
    assert contour(f'<step at="{time}" by="1"/>', duration="1s").phrase[-1] == pytest.approx(150)


@pytest.mark.parametrize(
    ("settings", "value", "hertz"),
    [
        ('base="A3" scale="semitones"', "12", 440),
        ('range="80Hz"', "0.5", 140),
        ('range="100%" add="0"', "2", 400),
        ('range="100%" add="2"', "5", 400),
        ('add="0.3"', "180Hz", 180),
        ('scale="semitones"', "G4", 391.995),
    ],
)
def test_scales(settings, value, hertz):
    result = contour(f'<set {settings}/><step_to at="0s" value="{value}"/>', duration="0.5s")
    assert result.f0 == pytest.approx(hertz, abs=0.001)


def test_reaching_a_limit_warns_and_holds():
    with pytest.warns(stemml.StemmlWarning, match="held at `max`, 120 Hz"):
        result = contour('<set max="120"/><step_to at="0s" value="1"/>', duration="1s")
    assert (result.f0 == 120).all()


def test_jitter_has_its_rms_and_correlation_time_at_any_rate():
    body = f'{SCALE}<set jitter="0.05" jittercut="0.1" seed="3"/>'
    noise = contour(body, duration="600s").f0 - 100
    assert noise.std() == pytest.approx(5, rel=0.05)
    assert np.corrcoef(noise[10:], noise[:-10])[0, 1] == pytest.approx(np.exp(-1), abs=0.05)
    assert contour(body, 200, duration="600s").f0[::2] - 100 == pytest.approx(noise)


def test_a_long_template_holds_its_mean():
    result = contour(
        '<set adroop="0"/><stress at="0s" shape="0s 0, 60s 2" type="1"/>', duration="60s"
    )
    assert result.f0 == pytest.approx(150, abs=0.01)


def test_phrases_shorter_than_a_frame():
    boundaries = "".join(f'<phrase at="{t}s"/>' for t in (0.002, 0.501, 0.503, 0.505))
    result = contour(f'<step_to at="0s" value="1"/>{boundaries}', duration="1s")
    assert result.f0 == pytest.approx(150)


@pytest.mark.parametrize("second", ["", '<stress at="1.1s" shape="-0.2s 0, 0.2s 1" type="0.2"/>'])
def test_a_program_carries_on_from_the_momentum_of_the_one_before(second):
    from dataclasses import replace

    from stemml_lang.core.errors import Report
    from stemml_lang.pipeline.options import Options
    from stemml_lang.pipeline.performance import program_of
    from stemml_lang.pipeline.run import to_plan
    from stemml_lang.solver.solve import solve
    from tests.helpers import document

    def program(body, seconds):
        return program_of(to_plan(document(body, duration=f"{seconds}s"), Options(), Report()))

    slow = '<set adroop="1"/>'
    first = slow + '<slope at="0.2s" rate="1"/><stress at="0.9s" shape="-0.1s 0, 0.1s 1"/>'
    whole = solve(program(f'{first}<phrase at="1.005s"/>{second}', 2), 100)
    opening, rest = solve(program(first, 1.005), 100), program(slow + second, 2)
    rest = rest.carrying_on({name: one.momentum for name, one in opening.channels.items()})
    closing = solve(replace(rest, edges=np.array([[1.005, 2]])), 100)
    whole, *parts = (one.channels["pitch"].value for one in (whole, opening, closing))
    assert np.concatenate(parts) == pytest.approx(whole)
