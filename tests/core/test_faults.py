"""Codes and fixes, as a program sees them."""

import json
import pickle

import pytest

import stemml_lang as stemml
from stemml_lang.core import units
from tests.helpers import ROOT, markup, run

CASES = {
    "malformed-xml": markup("a & b"),
    "unknown-tag": markup("<strech/>a"),
    "unknown-attribute": markup('<step by="1" bye="2"/>a'),
    "missing-attribute": markup("<mark/>a"),
    "misplaced-tag": markup("<content/>a"),
    "bad-value": markup('<step by="1,5"/>a'),
    "unknown-shape": markup('<stress shape="x">a</stress>'),
    "unknown-macro": markup('<use macro="x"/>a'),
    "unused": markup('<shape name="x" points="0s 1"/>a'),
    "timing": markup('<step by="1" at="90s"/>a'),
    "missing-file": markup('<include href="gone.stemml"/>a'),
    "out-of-reach": markup('<include href="../up.stemml"/>a'),
    "style-syntax": "rule a each word",
    "other": markup("<set/>a"),
}


def written(text, folder):
    path = folder / ("a.stemml" if text.startswith("<") else "a.style")
    path.write_text(text)
    return path


@pytest.mark.parametrize("code", CASES)
def test_each_code(code, tmp_path):
    assert [one.code for one in stemml.validate(written(CASES[code], tmp_path))] == [code]
    assert f"`{code}`" in (ROOT / "docs" / "faults.md").read_text("utf-8")


def test_json_has_the_code(tmp_path):
    printed = run("validate", "--json", written(CASES["unknown-tag"], tmp_path)).stdout
    assert '"code": "unknown-tag"' in json.dumps(json.loads(printed))


def test_a_misspelt_file_is_mended_in_its_folder(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts" / "mine.stemml").write_text("<stemml/>")
    (fault,) = stemml.validate(written(markup('<include href="parts/mien.stemml"/>a'), tmp_path))
    (fix,) = fault.fixes
    assert (fix.location.text, fix.replacement) == ("mien.stemml", "mine.stemml")


def test_a_hint_that_is_quoted_elsewhere_mends_nothing_there():
    (fault,) = stemml.validate(stemml.loads(markup("a<phrase/><phrase/> b")))
    assert fault.fixes
    assert stemml.Diagnostic("warning", "a", fault.location, fault.hint).fixes == ()


def test_a_fault_with_no_place_yet_goes_to_another_process():
    with pytest.raises(stemml.StemmlError) as raised:
        units.number("1,5")
    assert pickle.loads(pickle.dumps(raised.value)).diagnostics[0].hint == "write `1.5`"
