"""Text as people save it: line ends, code pages, word processors' files, and Markdown."""

import io
import zipfile

import pytest

import stemml_lang as stemml
from stemml_lang.core.errors import Report, collecting
from stemml_lang.pipeline.inputs.plain_text import read_text
from stemml_lang.pipeline.options import Options
from stemml_lang.pipeline.script import read
from tests.helpers import quietly, run

POST = """---
title: My post
---
# Getting started

See [the guide](https://example.com/docs/guide.html) for **more** details.

## Install
Run this:

```sh
pip install foo_bar --upgrade
```

- First item
- Second item
1. One thing
2. Another

| Name | Age |
|---|---|
| Ann | 30 |

![A cat](cat.png) > Quoted & `code` <b>bold</b>.
"""


def saved(folder, name, data):
    (folder / name).write_bytes(data if isinstance(data, bytes) else data.encode())
    return folder / name


def pauses(document):
    words = quietly(stemml.evaluate, document).timeline.words
    return {word.text: later.start - word.end for word, later in zip(words, words[1:])}


def seen(markdown):
    report = Report()
    document = read_text(markdown, Options(markdown=True), report)
    return document, report.diagnostics


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


@pytest.mark.parametrize("end", ["\n", "\r", "\r\n", "\r\r\n"])
def test_any_line_ends_give_the_same_paragraphs(end, tmp_path):
    path = saved(tmp_path, "a.txt", f"A title{end}{end}The story{end}starts here.{end}")
    found = pauses(stemml.style(path))
    assert (found["title"], found["story"]) == pytest.approx((0.8, 0), abs=0.06)


@pytest.mark.parametrize(
    ("lang", "text", "encodings"),
    [
        ("pl", "Mała dziewczynka śpiewa piosenkę.", "cp1250 iso8859-2 cp852"),
        ("pl-PL", "Są tu.", "cp1250 iso8859-2"),
        ("cs", "Příliš žluťoučký kůň", "cp1250 iso8859-2"),
        ("hu", "Árvíztűrő tükörfúrógép", "cp1250"),
        ("hr", "Što želiš, čovječe?", "cp1250 iso8859-2"),
        ("ro", "Mulţumesc, şi ţie. Bună!", "cp1250"),
        ("tr", "İyi akşamlar, ılık yağmur.", "cp1254 iso8859-9 cp857"),
        ("lt", "Ačiū, gražią dieną.", "cp1257 iso8859-4"),
        ("lv", "Lūdzu, nāc šeit.", "cp1257"),
        ("ru", "Привет, это мой дом.", "cp1251 koi8-r cp866 iso8859-5"),
        ("ru", "ВНИМАНИЕ", "cp1251 koi8-r"),
        ("uk", "Привіт, це її кіт.", "cp1251 koi8-u"),
        ("el", "Άνοιξε την πόρτα.", "cp1253 iso8859-7"),
        ("he", "שלום עולם", "cp1255"),
        ("ar", "مرحبا بالعالم", "cp1256 iso8859-6"),
        ("zh", "你好，這是我的書。", "gb18030 big5"),
        ("ja", "これはほんです。", "cp932 euc_jp"),
        ("ko", "안녕", "cp949"),
    ],
)
def test_code_pages_follow_the_language(lang, text, encodings, tmp_path):
    for encoding in encodings.split():
        path = saved(tmp_path, "a.txt", text.encode(encoding))
        with pytest.warns(stemml.StemmlWarning, match="not in UTF-8"):
            assert read_text(path, Options(lang=lang), Report()).text == text


def test_a_terminals_colours_are_not_spoken():
    assert read_text("All \x1b[1;32mgreen\x1b[0m.", Options(), Report()).text == "All green."


def test_the_command_reads_polish_in_its_code_page():
    data = "Mała dziewczynka śpiewa piosenkę.\n".encode("cp1250")
    told = run("style", "-", "--lang", "pl", "--style", "plain", stdin=data)
    assert "Mała dziewczynka śpiewa piosenkę." in told.stdout
    assert "--lang" in run("style", "-", stdin=data).stderr


def test_markup_names_the_language_of_its_own_code_page(tmp_path):
    path = saved(tmp_path, "a.stemml", '<stemml lang="pl">Mała</stemml>'.encode("cp1250"))
    assert "Mała" in quietly(stemml.load, path).text


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (rb"{\rtf1\ansi\ansicpg1252{\fonttbl\f0\fswiss Helvetica;}\f0\fs24 Hello there.}", "RTF"),
        (b"%PDF-1.4\n1 0 obj\n<< /Type /Catalog >>\nendobj\n", "PDF"),
        (bytes.fromhex("d0cf11e0a1b11ae1") + "WordDocument".encode("utf-16-le"), "Word"),
        (zipped({"[Content_Types].xml": "", "word/document.xml": "Hello"}), "Word"),
        (zipped({"mimetype": "application/vnd.oasis.opendocument.text"}), "OpenDocument"),
        (b'<?xml version="1.0"?>\n<office:document>Hello</office:document>', "OpenDocument"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_word_processors_file_is_refused_by_name(data, name, tmp_path):
    for result in (run("style", saved(tmp_path, "a.txt", data)), run("style", "-", stdin=data)):
        assert result.exit_code == 1
        assert name in result.stderr


def test_markdown_is_what_its_reader_sees(tmp_path):
    path = saved(tmp_path, "post.md", POST)
    with collecting() as found:
        document = stemml.style(path, style="plain")
    assert [line for line in seen(POST)[0].text.split("\n") if line] == [
        *("Getting started", "See the guide for more details.", "Install", "Run this:"),
        *("First item", "Second item", "1, One thing", "2, Another", "Name, Age", "Ann, 30"),
        "> Quoted & code bold.",
    ]
    after = pauses(document)
    assert min(after[word] for word in ("started", "Install", "item", "thing", "Age")) > 0.45
    assert [(one.location.line, one.message) for one in found] == [
        (11, "this code block is not spoken"),
        (24, "this image is not spoken"),
    ]


@pytest.mark.parametrize(
    ("markdown", "text"),
    [
        ("Title\n=====\nOne\ntwo  \nthree", "Title\n\nOne\ntwo, three"),
        ("+++\ntitle = 'x'\n+++\nHello", "Hello"),
        ("---\nNot front matter\n---\nHello", "Not front matter\n\nHello"),
        ("3. a\n3. b\n   - c\n3. d", "3, a\n\n4, b\n\nc\n\n5, d"),
        ("> [!NOTE]\n> Mind the\n> gap.", "Note, Mind the\ngap."),
        ("A [link][r] and <http://a.org>.\n\n[r]: http://b.org", "A link and http://a.org."),
        (r"Fish &amp; chips \# 1 <!-- hidden -->", "Fish & chips # 1"),
        ("<div>\n<p>One&nbsp;x<sup>2</sup></p><p>Two<script>a<b</script></p>", "One\xa0x²\n\nTwo"),
        ("## Usage {#usage}", "Usage"),
        ("[^1]: Ibid.", "[1]: Ibid."),
    ],
)
def test_markdown_forms(markdown, text):
    document, warnings = seen(markdown)
    assert (document.text, warnings) == (text, ())


@pytest.mark.parametrize(
    ("markdown", "text", "column", "named"),
    [
        ("It is ~~ten~~ five", "It is five", 7, "struck-out"),
        ("So it is.[^a] Yes", "So it is. Yes", 10, "footnote"),
        ("- [x] Milk", "Milk", 3, "tick box"),
        ("Type <name> here", "Type here", 6, "<name>"),
        ('See <img src="a.png"> it', "See it", 5, "image"),
        ("    a = 1\n\nDone", "Done", 5, "code block"),
    ],
)
def test_what_markdown_leaves_out_is_named_at_its_place(markdown, text, column, named):
    document, (warning,) = seen(markdown)
    assert (document.text, warning.location.column) == (text, column)
    assert named in warning.message


def test_markdown_keeps_emphasis():
    document, _ = seen("*One* two **three _four_** <em>five</em> `*six*`")
    marked = [one.children[0].text for one in document._root.walk() if one.tag == "emphasis"]
    assert marked == ["One", "three four", "five"]


@pytest.mark.parametrize("markdown", [True, False])
def test_words_keep_their_places_in_the_file(markdown):
    text = (
        "# Cats\n\n> A [big](http://a.org/moon) *moon* &amp;\n> **the** moon\n\n|a|b|\n|-|-|\n|c|c|"
    )
    options = Options(markdown=markdown)
    script = read(read_text(text, options, Report()), options, Report())
    places = [(t.location.line, t.location.column) for t in script.tokens if t.text in "moon c"]
    assert places == [(3, 31), (4, 11), (8, 2), (8, 4)]


def test_markdown_read_as_plain_text_gets_a_hint():
    assert "--markdown" in run("style", "-", stdin="Hello\n\n## Install\n").stderr
    assert "arkdown" not in run("style", "-", stdin="# 1 is best [really] (sic)").stderr


def test_markdown_with_nothing_to_say_or_too_deep_is_an_error():
    with pytest.raises(stemml.StemmlError, match="no words to speak"):
        seen("```\ncode\n```")
    with pytest.raises(stemml.StemmlError, match="nested"):
        seen(">" * 500 + " deep")


def test_markdown_has_no_effect_on_markup():
    assert "`markdown` has no effect" in seen(stemml.loads("<stemml>Hi</stemml>"))[1][0].message
