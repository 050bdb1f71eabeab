import pytest

import stemml_lang as stemml
from tests.helpers import document, faults, markup


def same(one, other):
    return stemml.expand(document(one)).text == stemml.expand(document(other)).text


def test_nested_macros_with_defaults_and_content():
    definitions = """
      <define name="inner" params="h tune='0% 0, 100% 1'">
        <step_to value="{h}"/><stress shape="{tune}"><content/></stress></define>
      <define name="outer" params="h=0.2, gap=100">
        <use macro="inner" h="{h}"><content/></use><break time="{gap}ms"/></define>"""
    assert same(
        f'{definitions}Go <use macro="outer" gap="250">home</use> now',
        'Go <step_to value="0.2"/><stress shape="0% 0, 100% 1">home</stress>'
        '<break time="250ms"/> now',
    )


def test_without_content_each_tag_wraps_the_text():
    definition = '<define name="m"><stretch by="2"/><stress shape="0% 0, 100% 1"/></define>'
    assert same(
        f'{definition}Go <use macro="m">back home</use>',
        'Go <stretch by="2"><stress shape="0% 0, 100% 1">back home</stress></stretch>',
    )


def test_a_bad_argument_is_reported_where_it_was_written():
    body = '<define name="m" params="h"><step by="{h}"/></define>\n<use macro="m" h="high"/>Hi'
    (fault,) = faults(markup(body))
    assert (fault.location.line, fault.location.column) == (2, 19)


def test_a_document_overrides_an_included_shape():
    assert same(
        '<include href="accents"/><shape name="rise" points="0s 1"/>'
        '<stress shape="rise">Hi</stress>',
        '<stress shape="0s 1">Hi</stress>',
    )


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "work" / "lib").mkdir(parents=True)
    (tmp_path / "outside.stemml").write_text(markup('<set base="300"/>'))
    (tmp_path / "work/lib/one.stemml").write_text(markup('<include href="two.stemml"/>'))
    (tmp_path / "work/lib/two.stemml").write_text(markup('<set base="200"/>'))
    return tmp_path / "work"


def including(folder, href, **options):
    path = folder / "main.stemml"
    path.write_text(markup(f'<include href="{href}"/>', duration="1s"))
    return stemml.evaluate(stemml.load(path, **options)).f0[0]


def test_includes_are_relative_to_the_file_that_names_them(folder):
    assert including(folder, "lib/one.stemml") == 200
    assert stemml.validate(folder / "lib/one.stemml") == ()


def test_include_stays_in_the_folder_unless_allowed(folder):
    (folder / "link.stemml").symlink_to(folder.parent / "outside.stemml")
    for href in ("../outside.stemml", folder.parent / "outside.stemml", "link.stemml"):
        with pytest.raises(stemml.StemmlError, match="outside the document's folder"):
            including(folder, href)
        assert including(folder, href, allow=[folder.parent]) == 300


def test_a_string_can_name_no_file():
    assert "no folder" in faults(markup('<include href="a.stemml"/>Hi'))[0].message


def test_include_cycles_are_refused(folder):
    with pytest.raises(stemml.StemmlError, match="include each other"):
        including(folder, "main.stemml")


def test_an_included_file_is_never_overwritten(folder):
    including(folder, "lib/one.stemml")
    with pytest.raises(stemml.StemmlError, match="is an input"):
        stemml.save(stemml.expand(folder / "main.stemml"), folder / "lib/two.stemml")
