"""Other programs' XML is read without its entities, and never in part."""

import pytest

from stemml_lang.core.errors import SourceText, StemmlError
from stemml_lang.core.lxml_trees import parse_xml


def parsed(text):
    return parse_xml(SourceText("a.xml", text), "it", "save it again")


@pytest.mark.parametrize("body", ["<a>x&own;</a>", '<a b="x&own;"/>'])
def test_a_dtd_is_not_loaded_and_its_entities_are_not_dropped(body, tmp_path):
    (dtd := tmp_path / "a.dtd").write_text('<!ENTITY own "text">')
    with pytest.raises(StemmlError, match="'own' not defined"):
        parsed(f'<!DOCTYPE a SYSTEM "{dtd.as_uri()}">{body}')


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ('<?xml version="1.0"\n?>\n<a>\n<b></a>', 4),
        ('\n<!DOCTYPE a [<!ENTITY b "c">]><a/>', 2),
        ("<a>" * 5000, 1),
        ("", 1),
    ],
    ids=["mismatch", "entity", "deep", "empty"],
)
def test_a_fault_has_its_line(text, line):
    with pytest.raises(StemmlError) as raised:
        parsed(text)
    assert raised.value.diagnostics[0].location.line == line


def test_comments_and_the_declared_encoding_leave_the_text_whole():
    root = parsed('\n<?xml version="1.0" encoding="UTF-16"?><a>é<!-- b --><?c?>&amp;</a>')
    assert (root.text, len(root)) == ("é&", 0)
