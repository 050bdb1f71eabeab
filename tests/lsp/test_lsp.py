"""The language server, through a real client."""

import asyncio
import json
import re
import subprocess

import pytest
from lsprotocol import types as lsp

from tests.lsp.helpers import COMMAND, editor

WIDTHS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


@pytest.mark.parametrize(
    ("encoding", "end"), [("utf-16", "\r\n"), ("utf-8", "\n"), ("utf-32", "\r")]
)
def test_places_are_right_after_hanzi_and_emoji(encoding, end, tmp_path):
    def column(line, word):
        codec, size = WIDTHS[encoding]
        return len(lines[line][: lines[line].index(word)].encode(codec)) // size

    lines = [
        '\ufeff<stemml><!-- 😀\u2028 --><shape name="升" points="0s 1"/><shape name="x"/>',
        '<!-- 你好 👩‍👩‍👧 𠮷 --> Hi <stress shape="升" strength="1,5">there</stress>',
        "</stemml>",
    ]
    uri = (tmp_path / "a b.stemml").as_uri()

    async def session():
        async with editor(tmp_path, encoding) as opened:
            first, fault = await opened.type(uri, end.join(lines))
            assert first.range.start == lsp.Position(0, column(0, '<shape name="x"'))
            start = column(1, "1,5")
            assert fault.range == lsp.Range(lsp.Position(1, start), lsp.Position(1, start + 3))
            (fix,) = await opened.fixes(uri, fault)
            assert list(fix.edit.changes[uri]) == [lsp.TextEdit(fault.range, "1.5")]
            found = await opened.ask("definition", uri, 1, column(1, "升"))
            assert (found.uri, found.range.start) == (uri, lsp.Position(0, column(0, "升")))
            hover = await opened.ask("hover", uri, 1, column(1, "strength"))
            assert "At 0 the tag is dropped" in hover.contents.value
            (shape, _) = await opened.ask("completion", uri, 1, column(1, "升"))
            assert shape.text_edit.range.start.character == column(1, "升")

    asyncio.run(session())


def test_the_full_check_follows_and_its_faults_stay_while_typing(tmp_path):
    uri, text = "untitled:Untitled-1", '<stemml>Hi <step by="1" at="90s"/></stemml>'

    async def session():
        async with editor(None) as opened:
            assert await opened.type(uri, text) == []
            (fault,) = await opened.diagnostics(uri)
            assert "off the timeline" in fault.message
            (moved,) = await opened.type(uri, text.replace("Hi", "Hi you"))
            assert moved.range.start.character == fault.range.start.character + 4
            assert await opened.type(uri, text.replace("Hi", "Hi you").replace("90", "0")) == []
            (typo,) = await opened.type("untitled:2", "extends nuetral", "stemml-style")
            assert "did you mean `neutral`" in typo.message
            assert await opened.ask("hover", (tmp_path / "unopened.stemml").as_uri(), 0, 0) is None

    asyncio.run(session())


def test_a_fault_in_an_included_file_shows_at_the_include_until_that_is_saved(tmp_path):
    library = tmp_path / "lib.stemml"
    library.write_text('<stemml>\n<shape name="up" points="0s 1" type="7"/></stemml>')
    uri = (tmp_path / "a.stemml").as_uri()
    text = '<stemml>\n<include href="lib.stemml"/>\n<stress shape="up">Hi</stress></stemml>'

    async def session():
        async with editor(tmp_path) as opened:
            (fault,) = await opened.type(uri, text)
            there = fault.related_information[0].location
            assert (fault.range.start.line, there.uri) == (1, library.as_uri())
            assert (await opened.ask("definition", uri, 2, 16)).uri == library.as_uri()
            library.write_text(library.read_text().replace("7", "1"))
            saved = lsp.DidSaveTextDocumentParams(lsp.TextDocumentIdentifier(library.as_uri()))
            opened.client.text_document_did_save(saved)
            assert await opened.diagnostics(uri) == []

    asyncio.run(session())


def spoken_to(*methods):
    """The finished process, and its answers by their ids. Each method but `exit` is a request."""
    sent = b""
    for number, method in enumerate(("initialize", *methods)):
        message = {"jsonrpc": "2.0", "method": method} | (
            {} if method == "exit" else {"id": number}
        )
        if method == "initialize":
            message["params"] = {"capabilities": {}, "processId": None, "rootUri": None}
        body = json.dumps(message).encode()
        sent += b"Content-Length: %d\r\n\r\n%s" % (len(body), body)
    done = subprocess.run(COMMAND, input=sent, capture_output=True, timeout=120)
    bodies = re.split(rb"Content-Length.*?\r\n\r\n", done.stdout, flags=re.DOTALL)[1:]
    return done, {one.get("id"): one for one in map(json.loads, bodies)}


def test_shutdown_and_exit_end_quietly_and_a_request_between_is_refused():
    done, answers = spoken_to("shutdown", "shutdown", "exit")
    assert (done.returncode, done.stderr) == (0, b"")
    assert answers[1]["result"] is None
    assert answers[2]["error"]["code"] == lsp.ErrorCodes.InvalidRequest


def test_exit_without_shutdown_has_the_status_1():
    done, _ = spoken_to("exit")
    assert (done.returncode, done.stderr) == (1, b"")


def test_the_clients_formats_and_kinds_are_heeded():
    formats = [lsp.MarkupKind.PlainText]
    able = lsp.TextDocumentClientCapabilities(
        hover=lsp.HoverClientCapabilities(content_format=formats),
        completion=lsp.CompletionClientCapabilities(
            completion_item=lsp.ClientCompletionItemOptions(documentation_format=formats)
        ),
    )

    async def session():
        async with editor(None, text_document=able) as opened:
            (fault,) = await opened.type("untitled:1", '<stemml>a<step by="1,5"/></stemml>')
            assert fault.code == "bad-value"
            assert await opened.fixes("untitled:1", fault, [lsp.CodeActionKind.QuickFix])
            assert not await opened.fixes("untitled:1", fault, [lsp.CodeActionKind.Refactor])
            hover = await opened.ask("hover", "untitled:1", 0, 11)
            items = await opened.ask("completion", "untitled:1", 0, 11)
            for content in (hover.contents, items[0].documentation):
                assert (content.kind, "`" in content.value) == (lsp.MarkupKind.PlainText, False)
            assert "Attributes: by, to" in hover.contents.value

    asyncio.run(session())
