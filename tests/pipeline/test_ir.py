"""`expand --ir`: each tag's final times and values, and where it was written."""

import json
from pathlib import Path

import pytest

import stemml_lang as stemml
from tests.helpers import EXAMPLES, ROOT, document, quietly, run

LIBRARY = """<stemml>
  <set range="80%"/>
  <define name="lift" params="by"><step by="{by}"/></define>
</stemml>"""
TEXT = """<stemml>
  <include href="library.stemml"/>
  <define name="twice"><use macro="lift" by="0.25"/></define>
  <shape name="loud" points="0% 0, 100% 1" loudness="0% 3, 100% 3"/>
  We <stress shape="loud" xml:id="verb">know</stress> <break to="500ms"/><phrase/>
  <use macro="twice"/>the <stretch to="600ms">moon</stretch><mark name="end"/>
</stemml>"""
STYLE = """set smooth = 0.04
set adroop = 5

rule top: last word in sentence -> step_to 180 Hz at start
"""


def source(record):
    return Path(record["file"]).name, record["line"]


@pytest.mark.parametrize("styled", [False, True])
def test_each_tag_has_its_times_values_and_source(styled, tmp_path):
    for name, text in {"library.stemml": LIBRARY, "a.stemml": TEXT, "a.style": STYLE}.items():
        (tmp_path / name).write_text(text)
    result = run(
        "expand", tmp_path / "a.stemml", "--ir", *["--style", tmp_path / "a.style"] * styled
    )
    ir = json.loads(result.stdout)
    _, know, the, moon = ir["words"]
    expected = [
        *[("set", "a.style", 1), ("set", "a.style", 2)] * styled,
        ("set", "library.stemml", 2),
        *((tag, "a.stemml", 5) for tag in ("stress", "stress", "break", "phrase")),
        ("step", "library.stemml", 3),
        ("stretch", "a.stemml", 6),
        *[("step_to", "a.style", 4)] * styled,
        ("mark", "a.stemml", 6),
    ]
    assert sorted((tag["tag"], *source(tag["source"])) for tag in ir["tags"]) == sorted(expected)
    tags = {tag["tag"]: tag for tag in ir["tags"]}
    assert tags["stress"]["points"] == [[know["start"], 3], [know["end"], 3]]
    assert (tags["stress"]["unit"], tags["stress"]["id"]) == ("dB", "verb")
    assert tags["break"]["end"] - tags["break"]["time"] == pytest.approx(0.5)
    assert tags["stretch"]["end"] - moon["start"] == pytest.approx(0.6)
    assert (tags["step"]["time"], tags["step"]["by"]) == (the["start"], 0.25)
    uses = [(use["macro"], *source(use)) for use in tags["step"]["uses"]]
    assert uses == [("lift", "a.stemml", 3), ("twice", "a.stemml", 6)]
    assert [phrase["pitch"]["range"] for phrase in ir["phrases"]] == [0.8, 0.8]
    if styled:
        pin = tags["step_to"]
        assert (pin["rule"], pin["time"], pin["value"]) == ("top", moon["start"], 180)


def test_the_format_stays_as_it_was_released():
    stored = ROOT / "tests" / "stored"
    now = stemml.expand_ir(stemml.loads((stored / "markup.stemml").read_text("utf-8")))
    assert json.loads(now.text, parse_float=lambda x: round(float(x), 4)) == json.loads(
        (stored / "ir.json").read_text("utf-8"), parse_float=lambda x: round(float(x), 4)
    )


def test_a_song_has_its_notes_and_rests():
    song = '<set tempo="60"/><note pitch="A3">la</note><rest beats="2"/><note pitch="A2">la</note>'
    _, high, rest, low = stemml.expand_ir(document(song)).data["tags"]
    assert (high["hertz"], low["hertz"]) == (220, 110)
    assert rest["end"] - rest["time"] == pytest.approx(2)


def test_ssml_points_into_the_ssml():
    path = EXAMPLES / "question.ssml"
    tags = quietly(stemml.expand_ir, path).data["tags"]
    assert {tag["source"]["file"] for tag in tags} == {str(path)}
    assert max(tag["source"]["line"] for tag in tags) <= len(path.read_text().splitlines())
