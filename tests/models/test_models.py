"""Fujisaki, GLAM, and conversion between speakers."""

import json
import shutil
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import stemml_lang as stemml
from stemml_lang.models import warping
from stemml_lang.models.glam import accent_curve
from tests.analysis.test_noisy_fits import track_of_words
from tests.helpers import at, cents, document, pitch_errors, run

TEXT = "Many lions were running away, and nobody knew."


def saved(folder, **data):
    (folder / "model.json").write_text(json.dumps({"version": 1, "duration": 3, **data}))
    return folder / "model.json"


def spoken(text, folder, f0=None):
    """A PitchTier of `f0`, a function of the flat contour, with its TextGrid and text beside it."""
    flat = stemml.evaluate(document(text))
    stemml.save(flat.timeline, folder / "a.TextGrid")
    (folder / "a.txt").write_text(text)
    stemml.save(replace(flat, f0=f0(flat)), folder / "a.PitchTier")
    return folder / "a.PitchTier"


def cosine_accents(text, seed, folder):
    """A falling line, with lopsided accents made of half cosines, as in the paper."""
    rng = np.random.default_rng(seed)
    placed = stemml.explain(
        text,
        style=stemml.loads_style(
            "rule r: each syllable where stressed and word.stressed -> stretch 1"
        ),
    )

    def f0(flat):
        curve = np.interp(flat.time, [0, flat.time[-1]], [130, 95])
        edges = [*(one.time for one in placed.placements), flat.timeline.words[-1].end]
        for start, end in pairwise(edges):
            peak = start + rng.uniform(0.3, 0.6) * min(end - start, 0.4)
            rising = end == edges[-1] and text.endswith("?") and text[0] not in "WH"
            phase = np.interp(
                flat.time, [start - 0.05, end if rising else peak, end + 0.05], [0, 1, 2 - rising]
            )
            curve += rng.uniform(15, 60) * (1 - np.cos(np.pi * phase)) / 2
        return curve

    return spoken(text, folder, f0)


def test_fujisaki_follows_its_equations(tmp_path):
    def f0(times, **commands):
        return at(stemml.evaluate(saved(tmp_path, model="fujisaki", base=100, **commands)), times)

    assert f0([0.1, 0.7], phrases=[{"time": 0.2, "size": -0.5}]) == pytest.approx(
        [100, 100 * np.exp(-1 / np.e)]
    )
    accent = [{"start": 1, "end": 2, "size": 0.4}]
    expected = 100 * np.exp(0.4 * np.array([1 - 2 / np.e, 0.9, 0]))
    assert f0([1.05, 1.8, 2.9], accents=accent) == pytest.approx(expected)
    rise = np.log(f0(np.linspace(1.2, 2, 9), slow_rises=accent))
    assert np.corrcoef(rise, np.arange(9))[0, 1] > 0.995


@pytest.mark.parametrize(("free_rates", "alpha"), [(False, 2), (True, 2.8)])
def test_fujisaki_recovers_known_commands(tmp_path, free_rates, alpha):
    words = stemml.evaluate(document(TEXT)).timeline.words
    accents = [
        {"start": words[n].start, "end": words[n].start + 0.2, "size": s}
        for n, s in ((1, 0.4), (3, 0.25), (6, 0.5))
    ]
    phrases = [{"time": -0.2, "size": 0.5}, {"time": words[5].start - 0.3, "size": 0.3}]
    true = stemml.evaluate(
        saved(
            tmp_path,
            model="fujisaki",
            base=90,
            alpha=alpha,
            duration=9,
            phrases=phrases,
            accents=accents,
        )
    )
    found = stemml.fit(
        spoken(TEXT, tmp_path, lambda flat: at(true, flat.time)),
        model="fujisaki",
        free_rates=free_rates,
    ).model.data
    assert (found["base"], found["alpha"]) == pytest.approx((90, alpha), rel=0.05)
    for kind, wanted in (("accents", accents), ("phrases", phrases)):
        kept = [one for one in found[kind] if abs(one["size"]) > 0.06]
        assert kept == [pytest.approx(one, abs=0.05) for one in wanted]


def test_fujisaki_by_rule(tmp_path):
    for name in ("a.wav", "a.json"):
        run(
            "say",
            f"{TEXT} Did you?",
            "--style",
            "newsreader",
            "--model",
            "fujisaki",
            "-o",
            tmp_path / name,
        )
    data = json.loads((tmp_path / "a.json").read_text())
    sizes = [one["size"] for kind in ("phrases", "accents", "slow_rises") for one in data[kind]]
    assert np.round(sizes, 1).tolist() == sizes
    assert min(sizes) < 0 < len(data["slow_rises"])
    assert len(data["accents"]) >= 3
    stemml.save(stemml.render(tmp_path / "a.json"), tmp_path / "b.wav")
    assert (tmp_path / "a.wav").read_bytes() == (tmp_path / "b.wav").read_bytes()


@pytest.mark.parametrize(
    ("text", "kinds"),
    [
        ("Many lions, nobody knew.", [4, 7, 4, 4]),
        ("Many lions ran?", [4, 4, 3]),
        ("Where were many lions?", [4, 4, 4]),
    ],
)
def test_glam_picks_its_accents_and_keeps_them_in_their_feet(tmp_path, text, kinds):
    fitted = stemml.fit(cosine_accents(text, 0, tmp_path), model="glam")
    accents, time = fitted.model.data["accents"], np.arange(0, 4, 0.001)
    assert [len(one) - 1 for one in accents] == kinds
    for one in (one for one in accents if one.get("amplitude")):
        hump = accent_curve({k: v for k, v in one.items() if k != "rise"}, time)
        assert hump.min() >= 0
        assert one["foot"][0] - 0.002 <= time[hump.argmax()] <= one["foot"][1] + 0.002


def test_glam_matches_cosine_accents(tmp_path):
    assert stemml.fit(cosine_accents(TEXT, 1, tmp_path), model="glam").details["rwmse_hz"] < 2.5


def test_glam_takes_feet_from_a_tier(tmp_path):
    path = cosine_accents("Many lions ran.", 0, tmp_path)
    fitted = stemml.fit(path, model="glam", tier="feet=syllables")
    assert len(fitted.model.data["accents"]) == fitted.syllables


@pytest.mark.parametrize("model", ["fujisaki", "glam"])
def test_a_fitted_model_is_used_as_markup_is(recording, tmp_path, model):
    path = tmp_path / "a.json"
    report = json.loads(run("fit", recording, "--model", model, "-o", path, "--json").stdout)
    result, track = stemml.evaluate(path), track_of_words(recording)
    assert report["rmse_st"] == pytest.approx(
        np.sqrt(np.nanmean(cents(at(result, track.time), track.f0) ** 2)) / 100
    )
    assert report["rmse_st"] < 0.7
    assert np.median(pitch_errors(stemml.render(path), result)) < 15
    assert run("plot", path, "-o", tmp_path / "a.svg").exit_code == 0


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"model": "fujisaki"}, "`base` is missing"),
        ({"model": "fujisaki", "base": 90, "acents": []}, "did you mean `accents`"),
        (
            {"model": "fujisaki", "base": 90, "phrases": [{"time": 0, "size": "big"}]},
            "item 1 of `phrases`",
        ),
        ({"model": "glam", "version": 2}, "newer"),
        ({"model": "gaussian"}, "stemml convert"),
    ],
)
def test_faults_in_a_model_file(tmp_path, data, message):
    with pytest.raises(stemml.StemmlError, match=message):
        stemml.evaluate(saved(tmp_path, **data))


def test_compare(recording, tmp_path):
    result = run("compare", recording.parent, "--plot", tmp_path / "a.svg")
    assert [line.split()[0] for line in result.stdout.splitlines()] == [
        "model",
        "stemml",
        "fujisaki",
        "glam",
    ]
    assert "glam: " in (tmp_path / "a.svg").read_text()


def test_warping_stretches_at_most_twofold():
    bump = np.sin(np.linspace(0, 6, 60))
    slower = np.sin(np.linspace(0, 6, 100))
    scores = warping.distances(bump, [slower, -bump, np.sin(np.linspace(0, 6, 130))])
    assert scores[0] < 0.02 < 0.3 < scores[1] < scores[2] == np.inf
    assert warping.path(bump, slower) == pytest.approx(np.linspace(0, 99, 60), abs=2.5)


LINES = [
    "Many lions were running away.",
    "Did you know the yellow moon?",
    "Rain in the morning is normal.",
]


@pytest.fixture(scope="module")
def speakers(tmp_path_factory):
    root = tmp_path_factory.mktemp("speakers")
    for name, settings in (
        ("low", 'base="100"'),
        ("high", 'base="180" range="80%"'),
        ("flat", 'range="0"'),
    ):
        (root / name).mkdir()
        for number, line in enumerate(LINES):
            read = document(
                f'<set {settings}/><stretch by="{1 + len(name) / 20}">{line}</stretch>',
                style="neutral",
            )
            stemml.save(stemml.render(read), root / name / f"{number}.wav")
            stemml.save(stemml.evaluate(read).timeline, root / name / f"{number}.TextGrid")
    return root


@pytest.mark.parametrize(
    "options",
    [
        "gaussian",
        "gaussian --log",
        "scatterplot",
        "codebook",
        "codebook --anchors phone",
        "codebook --anchors none",
    ],
)
def test_conversion_gives_the_targets_pitch(speakers, tmp_path, options):
    audio, mapping = speakers / "low" / "1.wav", tmp_path / "a.json"
    training = (
        "--source",
        speakers / "low",
        "--target",
        speakers / "high",
        "--method",
        *options.split(),
    )
    assert (
        run(
            "convert", audio, *training, "--save-mapping", mapping, "-o", tmp_path / "a.wav"
        ).exit_code
        == 0
    )
    run("convert", audio, "--mapping", mapping, "-o", tmp_path / "b.wav")
    assert (tmp_path / "a.wav").read_bytes() == (tmp_path / "b.wav").read_bytes()
    made, real = (
        stemml.track(path).f0 for path in (tmp_path / "a.wav", speakers / "high" / "1.wav")
    )
    assert np.nanpercentile(made, [5, 50, 95]) == pytest.approx(
        np.nanpercentile(real, [5, 50, 95]), rel=0.04
    )


@pytest.mark.parametrize("method", ["gaussian", "scatterplot"])
def test_no_mapping_sends_the_pitch_to_zero(speakers, method):
    mapping = stemml.learn_mapping(speakers / "high", speakers / "low", method=method)
    glide = stemml.evaluate(
        document('<set base="25" min="20"/><slope at="0s" rate="60"/>', duration="1s")
    )
    assert stemml.convert(glide, mapping).f0.min() >= 50


def test_faults_in_the_corpora(speakers, tmp_path):
    def refusal(target, **options):
        with pytest.raises(stemml.StemmlError) as caught:
            stemml.learn_mapping(speakers / "low", target, **options)
        return str(caught.value)

    assert "flat has no variation" in refusal(speakers / "flat")
    other = shutil.copytree(speakers / "high", tmp_path / "other")
    shutil.copy(other / "0.TextGrid", other / "1.TextGrid")
    assert "1.wav have different words" in refusal(other, method="codebook")
    (other / "1.TextGrid").unlink()
    assert "1.wav has no TextGrid with a tier of phones" in refusal(other, method="scatterplot")
    for path in other.glob("*.wav"):
        path.rename(path.with_stem(f"x{path.stem}"))
    assert "has no partner" in refusal(other, method="codebook")
    codebook = stemml.learn_mapping(speakers / "low", speakers / "high", method="codebook")
    with pytest.raises(stemml.StemmlError, match="too different in length"):
        stemml.convert(stemml.evaluate(document("", duration="20s")), codebook)
