"""Exact values, and shapes in Hz."""

import numpy as np
import pytest

import stemml_lang as stemml
from stemml_lang.core.errors import Report
from stemml_lang.pipeline.options import Options
from stemml_lang.pipeline.run import to_performance

PEAK = '<stress at="0.5037s" shape="-90ms 150Hz, 0s 250Hz, 70ms C3" strength="exact"/>'


def hum(body):
    return stemml.loads(f'<stemml duration="2s">\n{body}</stemml>')


def pin(time, value):
    return f'<step_to at="{time}s" value="{value}" strength="exact"/>\n'


def cents(contour, time, hertz):
    return np.abs(1200 * np.log2(np.interp(time, contour.time, contour.f0) / hertz)).max()


@pytest.mark.parametrize(
    "around",
    [
        "",
        '<set scale="semitones" jitter="1"/>',
        '<set add="0" adroop="0" smooth="0.02"/>',
        '<set adroop="10000" smooth="0" jitter="0.1"/>',
        '<set overlap="sum"/><stress at="1s" shape="-1s 2, 1s -0.5" strength="1000"/>',
        '<phrase at="1.2004s"/><set base="180" scale="semitones"/>',
        '<phrase at="1.2s"/>',
        '<vibrato at="0s" duration="2s" depth="1" delay="0s"/>',
    ],
)
def test_exact_values_are_met_and_survive_expand(around):
    document = hum(PEAK + pin(0, "120Hz") + around + pin(1.2004, "A3") + pin(2, "90Hz"))
    times, hertz = [0, 0.4137, 0.5037, 0.5737, 1.2004, 2], [120, 150, 250, 130.813, 220, 90]
    contour = stemml.evaluate(document, rate=1000)
    assert cents(contour, times, hertz) < 1
    again = stemml.evaluate(stemml.expand(document), rate=1000)
    assert np.allclose(again.f0, contour.f0, atol=0.05)


def test_plain_numbers_are_exact_and_listed_in_hertz():
    shape = '<stress at="1s" shape="0s 0.5, 0.1s 1" strength="exact"/>'
    performance = to_performance(hum(pin(0.3, 1) + shape), Options(), Report(), 1000)
    times, hertz, places = zip(*performance.exact, strict=True)
    assert times == pytest.approx((0.3, 1, 1.1)) and hertz == pytest.approx((150, 175, 200))
    assert [place.line for place in places] == [2, 3, 3]
    assert cents(performance.contour, times, hertz) < 1


def test_exact_values_on_the_source():
    tag = '<stress shape="10% 150Hz, 50% 250Hz, 90% 130Hz" strength="exact">banana</stress>'
    document = stemml.loads(f'<stemml><set base="source"/>A {tag} fell.</stemml>')
    performance = to_performance(document, Options(), Report(), 1000)
    assert cents(performance.contour, [one.time for one in performance.exact], [150, 250, 130]) < 1


@pytest.mark.parametrize("rate", [100, 1000])
def test_far_from_an_exact_value_the_pitch_is_at_rest(rate):
    shape = '<stress at="1.5s" shape="0s 1" strength="exact"/>'
    assert stemml.evaluate(hum(shape), rate=rate).f0[0] == pytest.approx(100, abs=0.01)


def test_exact_loudness():
    body = '<step_to at="0s" value="-3" channel="loudness"/>'
    body += '<stress at="1s" shape="0s 9" channel="loudness" strength="exact"/>'
    assert stemml.evaluate(hum(body)).gain[100] == pytest.approx(6, abs=0.01)


def test_values_inside_one_frame_make_no_wild_swing():
    document = hum(pin(0.503, "150Hz") + pin(0.507, "160Hz"))
    assert stemml.evaluate(document).f0[50:52] == pytest.approx([150, 160], abs=0.1)
    assert cents(stemml.evaluate(document, rate=1000), [0.503, 0.507], [150, 160]) < 1


def test_a_shape_in_hertz_ignores_the_phrase_curve():
    shape = '<stress at="1s" shape="-0.5s 200 Hz, 0.5s 120Hz" strength="100"/>'
    contour = stemml.evaluate(hum('<step_to at="0s" value="1"/>' + shape))
    assert contour.f0[[75, 125]] == pytest.approx([180, 140], abs=0.5)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (pin(1, "150Hz") + pin(1.001, "160Hz"), "line 3 asks for 160.0 Hz, and line 2 for 150.0"),
        (pin(1, "150Hz") + pin(1, 2), "line 3 asks for 200.0 Hz, and line 2 for 150.0"),
        (pin(0.4587, "100Hz") + PEAK, "line 2 asks for 100.0 Hz, and line 3 for 200.0"),
        ('<set max="200"/>' + PEAK, "250.0 Hz at 0.504 s cannot be met"),
        ('<phrase at="0.55s"/>' + PEAK, "outside its phrase"),
        ('<set range="0"/>' + PEAK, "`range` is 0"),
        ('<stress at="1s" shape="0s 200Hz, 1s 1"/>', "mixes pitches"),
        ('<stress at="1s" shape="0s 200Hz" channel="loudness"/>', "in dB"),
        ('<stress at="1s" shape="0s 1" strength="exact" atype="1"/>', "`atype`"),
        ('<stress at="1s" shape="0s 1" strength="exakt"/>', "did you mean `exact`"),
    ],
)
def test_what_cannot_be_met_is_refused(body, message):
    with pytest.raises(stemml.StemmlError, match=message):
        stemml.evaluate(hum(body))


@pytest.mark.parametrize(
    ("body", "start", "truth"),
    [
        (pin(0.3, "{}Hz") + pin(1.4, 0.2), 140, 170),
        (pin(0.3, "{}") + PEAK, 0.2, 0.9),
        ('<set base="{}"/>' + PEAK + pin(1.4, 0.2), 100, 120),
        ('<stress at="1s" shape="0s 150Hz, 0.3s {}Hz" strength="exact"/>', 150, 210),
        ('<stress at="1s" shape="0s 150Hz, 0.3s {}Hz" strength="30"/>', 150, 210),
        ('<stress at="{}s" shape="-0.2s 0, 0s 1, 0.2s 0" strength="exact"/>', 0.953, 1.004),
        (
            '<step_to at="0s" value="{}"/><stress at="1s" shape="0s 1" strength="exact"/>',
            0.1,
            0.6,
        ),
    ],
)
def test_fitting_finds_a_number_among_exact_values(body, start, truth):
    wanted = stemml.evaluate(hum(body.format(truth)))
    fitted = stemml.fit(hum(body.format(f"?{start}")), pitch=wanted)
    assert np.abs(stemml.evaluate(fitted.model).f0 - wanted.f0).max() < 0.5


def test_each_missed_value_gets_a_warning():
    pins = [(1, 150), (1.1, 250), (1.2, 130), (1.9, 130)]
    body = "".join(f'<step_to at="{time}s" value="{hertz}Hz"/>\n' for time, hertz in pins)
    body += '<stress at="0.3s" shape="0s 300Hz" strength="0.3"/>'
    with pytest.warns(stemml.StemmlWarning, match='strength="exact"') as caught:
        stemml.evaluate(hum(body))
    assert [one.message.diagnostic.location.line for one in caught] == [2, 3, 4, 6]


def test_a_bent_note_gets_no_warning_even_when_expanded():
    note = '<stress shape="0% 4, 100% 4" strength="30"><note pitch="A2">la</note></stress>'
    song = stemml.loads(f"<stemml>{note}</stemml>")
    sung = stemml.evaluate(song)
    assert sung.f0.max() > 130
    assert np.allclose(stemml.evaluate(stemml.expand(song)).f0, sung.f0, atol=0.01)
