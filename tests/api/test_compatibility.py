"""The two promises: programs written against a release keep working, and stored files keep opening.

`stored/surface.json` only ever gains entries, and the other files there never change.
"""

import dataclasses
import inspect
import json
import re

import numpy as np
import pytest

import stemml_lang as stemml
from stemml_lang.cli import main
from stemml_lang.markup.vocabulary.attributes import vocabulary
from stemml_lang.rules.facts import FACTS
from tests.helpers import ROOT, contour

STORED = ROOT / "tests" / "stored"


def members(thing):
    if inspect.isclass(thing):
        fields = (
            [one.name for one in dataclasses.fields(thing)]
            if dataclasses.is_dataclass(thing)
            else []
        )
        return sorted({name for name in (*fields, *vars(thing)) if not name.startswith("_")})
    return [
        f"{one.name} ({one.kind.description})"
        for one in inspect.signature(thing).parameters.values()
    ]


def surface():
    return {
        **{f"python {name}": members(getattr(stemml, name)) for name in stemml.__all__},
        **{
            f"stemml {name}": sorted(o for p in one.params for o in p.opts)
            for name, one in main.commands.items()
        },
        **{f"<{name}>": sorted(tag.attributes) for name, tag in vocabulary().items()},
        "facts": sorted({name for facts in FACTS.values() for name in facts}),
        "styles": sorted(stemml.styles()),
    }


def test_the_public_surface_is_as_pinned():
    assert surface() == json.loads((STORED / "surface.json").read_text())


@pytest.mark.parametrize(
    "name", ["contour.csv", "contour.json", "contour.npz", "contour.PitchTier"]
)
def test_stored_markup_gives_its_stored_contour(name):
    now, stored = (stemml.evaluate(STORED / one, rate=20) for one in ("markup.stemml", name))
    assert stored.f0 == pytest.approx(now.f0, abs=1e-3)


@pytest.mark.parametrize("name", ["contour.csv", "contour.json", "contour.IntensityTier"])
def test_contours_are_still_written_alike(tmp_path, name):
    stemml.save(stemml.evaluate(STORED / "markup.stemml", rate=20), tmp_path / name)
    new, old = (
        re.split(r"(-?[\d.]+(?:e-?\d+)?)", (folder / name).read_text())
        for folder in (tmp_path, STORED)
    )
    assert new[0::2] == old[0::2]
    assert np.array(new[1::2], float) == pytest.approx(np.array(old[1::2], float), abs=1e-3)


def test_a_stored_style_places_its_tags():
    placements = stemml.explain("Many know the moon", style=STORED / "rules.style").placements
    assert [one.tag for one in placements if one.rule == "accent"] == [
        '<stress shape="bump">',
        '<step_to value="0.125" anchor="vowel">',
        *['<stress shape="peak">'] * 2,
    ]


def test_a_stored_text_grid_opens():
    words = contour("", alignment=STORED / "words.TextGrid").timeline.words
    assert [(word.text, len(word.syllables[0].phones)) for word in words] == [
        ("We", 2),
        ("know", 2),
    ]


@pytest.mark.parametrize(
    ("name", "hertz"), [("fujisaki", [144.36, 107.71]), ("glam", [146.57, 121.72])]
)
def test_stored_models_give_their_pitch(name, hertz):
    assert stemml.evaluate(STORED / f"{name}.json").f0[[30, 90]] == pytest.approx(hertz, abs=0.01)


@pytest.mark.parametrize(
    ("name", "hertz"), [("gaussian", 251.48), ("scatterplot", 252.53), ("codebook", 217.00)]
)
def test_stored_mappings_give_their_pitch(name, hertz):
    converted = stemml.convert(STORED / "contour.csv", STORED / f"{name}.json")
    assert converted.f0[4] == pytest.approx(hertz, abs=0.01)
