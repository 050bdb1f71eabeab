"""The requests of the Language Server Protocol, each answered by `editing`."""

import logging
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcInvalidRequest
from pygls.lsp.server import LanguageServer
from pygls.protocol import LanguageServerProtocol
from pygls.uris import from_fs_path, to_fs_path

import stemml_lang as stemml
from stemml_lang.editing.checks import Finding
from stemml_lang.editing.completion import Suggestion, suggestions
from stemml_lang.editing.definitions import definition_at
from stemml_lang.editing.draft import Draft
from stemml_lang.editing.hover import help_at, plain
from stemml_lang.lsp.checker import Checker
from stemml_lang.lsp.positions import Lines

_SEVERITIES = {
    "error": lsp.DiagnosticSeverity.Error,
    "warning": lsp.DiagnosticSeverity.Warning,
    "note": lsp.DiagnosticSeverity.Information,
}
_KINDS = {
    "tag": lsp.CompletionItemKind.Class,
    "attribute": lsp.CompletionItemKind.Property,
    "value": lsp.CompletionItemKind.EnumMember,
    "name": lsp.CompletionItemKind.Variable,
    "keyword": lsp.CompletionItemKind.Keyword,
    "fact": lsp.CompletionItemKind.Field,
    "function": lsp.CompletionItemKind.Function,
}


class Buffer(NamedTuple):
    draft: Draft
    lines: Lines
    version: int | None


class Protocol(LanguageServerProtocol):
    @property
    def is_shut_down(self) -> bool:
        return bool(self._shutdown)

    def handle_message(self, message: Any) -> None:
        """pygls drops a request that follows `shutdown`, and its client would wait for ever."""
        if self.is_shut_down and hasattr(message, "id") and hasattr(message, "method"):
            error = JsonRpcInvalidRequest("the server has been shut down")
            self._send_response(message.id, error=error.to_response_error())
        else:
            super().handle_message(message)


class Server(LanguageServer):
    """It knows only the texts that the client has opened, and never looks one up on disk."""

    def __init__(self) -> None:
        whole = lsp.TextDocumentSyncKind.Full
        super().__init__("stemml", stemml.__version__, whole, protocol_cls=Protocol)
        self.buffers: dict[str, Buffer] = {}
        self.findings: dict[str, list[Finding]] = {}
        self.checker = Checker(self.publish)

    def take_in(self, uri: str) -> None:
        opened = self.workspace.get_text_document(uri)
        lines, path = self.lines(opened.source), _path(uri)
        suffix = Path(opened.path).suffix.lower()
        is_style = suffix == ".style" or (
            suffix != ".stemml" and opened.language_id == "stemml-style"
        )
        given = list(self.workspace.folders) or [self.workspace.root_uri or ""]
        # An editor that has opened no folder works in that of the file.
        workspace = tuple(filter(None, map(_path, given))) or ((path.parent,) if path else ())
        draft = Draft(lines.text, is_style, path, workspace)
        self.buffers[uri] = Buffer(draft, lines, opened.version)
        self.findings.pop(uri, None)
        self.checker.check(uri, draft)

    def lines(self, text: str) -> Lines:
        return Lines(text, self.workspace.position_encoding or "utf-16")

    def publish(self, uri: str, findings: list[Finding]) -> None:
        self.findings[uri], buffer = findings, self.buffers[uri]
        shown = [self.diagnostic(buffer, one) for one in findings]
        self.text_document_publish_diagnostics(
            lsp.PublishDiagnosticsParams(uri, shown, buffer.version)
        )

    def diagnostic(self, buffer: Buffer, finding: Finding) -> lsp.Diagnostic:
        related = None
        if (fault := finding.elsewhere) and fault.location:
            related = [lsp.DiagnosticRelatedInformation(self.locate(fault.location), fault.message)]
        return lsp.Diagnostic(
            buffer.lines.range(finding.span),
            f"{finding.message}\nhint: {finding.hint}" if finding.hint else finding.message,
            _SEVERITIES[finding.severity],
            code=finding.code,
            source="stemml",
            related_information=related,
        )

    def locate(self, where: stemml.Location) -> lsp.Location:
        span = where.offset, where.offset + where.length
        for uri, buffer in self.buffers.items():
            if where.source is buffer.draft.source:
                return lsp.Location(uri, buffer.lines.range(span))
        uri = from_fs_path(str(Path(where.file).resolve())) or ""
        return lsp.Location(uri, self.lines(where.source.text).range(span))


def did_change(ls: Server, params: lsp.DidChangeTextDocumentParams) -> None:
    ls.take_in(params.text_document.uri)


def did_open(ls: Server, params: lsp.DidOpenTextDocumentParams) -> None:
    ls.take_in(params.text_document.uri)


def did_close(ls: Server, params: lsp.DidCloseTextDocumentParams) -> None:
    uri = params.text_document.uri
    if uri in ls.buffers:
        ls.checker.forget(uri)
        ls.publish(uri, [])
        del ls.buffers[uri], ls.findings[uri]


def check_all(ls: Server, _: object) -> None:
    """Any text may include the file that has changed."""
    for uri in list(ls.buffers):
        ls.take_in(uri)


def complete(ls: Server, params: lsp.CompletionParams) -> list[lsp.CompletionItem]:
    if not (buffer := ls.buffers.get(params.text_document.uri)):
        return []
    able = ls.client_capabilities.text_document
    items = able and able.completion and able.completion.completion_item
    found = suggestions(buffer.draft, buffer.lines.offset(params.position))
    return [_item(one, buffer.lines, items or lsp.ClientCompletionItemOptions()) for one in found]


def hover(ls: Server, params: lsp.HoverParams) -> lsp.Hover | None:
    buffer = ls.buffers.get(params.text_document.uri)
    if not (buffer and (found := help_at(buffer.draft, buffer.lines.offset(params.position)))):
        return None
    able = ls.client_capabilities.text_document
    formats = able.hover.content_format if able and able.hover else None
    return lsp.Hover(_content(found[1], formats), buffer.lines.range(found[0]))


def definition(ls: Server, params: lsp.DefinitionParams) -> lsp.Location | None:
    buffer = ls.buffers.get(params.text_document.uri)
    found = buffer and definition_at(buffer.draft, buffer.lines.offset(params.position))
    return ls.locate(found.location) if found else None


def quick_fixes(ls: Server, params: lsp.CodeActionParams) -> list[lsp.CodeAction]:
    """For the faults on the lines asked about, so that the cursor need not be on one."""
    uri, asked = params.text_document.uri, params.range
    # A kind that is asked for takes in those under it, and the empty one takes in all.
    if params.context.only and not {"", lsp.CodeActionKind.QuickFix} & set(params.context.only):
        return []
    actions = []
    for finding in ls.findings.get(uri, ()):
        _, lines, _ = buffer = ls.buffers[uri]
        shown = ls.diagnostic(buffer, finding)
        if shown.range.start.line <= asked.end.line and asked.start.line <= shown.range.end.line:
            for fix in finding.fixes:
                span = fix.location.offset, fix.location.offset + fix.location.length
                text = fix.replacement.replace("\n", lines.line_end)
                edits = [lsp.TextEdit(lines.range(span), text)]
                kind, edit = lsp.CodeActionKind.QuickFix, lsp.WorkspaceEdit({uri: edits})
                actions.append(lsp.CodeAction(fix.title, kind, [shown], edit=edit))
    return actions


def _item(
    one: Suggestion, lines: Lines, able: lsp.ClientCompletionItemOptions
) -> lsp.CompletionItem:
    is_snippet = bool(able.snippet_support and one.after)
    cursor = "$1" if is_snippet else ""
    return lsp.CompletionItem(
        one.label,
        kind=_KINDS[one.kind],
        documentation=_content(one.about, able.documentation_format) if one.about else None,
        text_edit=lsp.TextEdit(lines.range(one.span), one.text + cursor + one.after),
        insert_text_format=lsp.InsertTextFormat.Snippet if is_snippet else None,
    )


def _content(markdown: str, formats: Sequence[lsp.MarkupKind] | None) -> lsp.MarkupContent:
    """In the format that the client likes best. One that names none gets Markdown."""
    if formats and formats[0] == lsp.MarkupKind.PlainText:
        return lsp.MarkupContent(lsp.MarkupKind.PlainText, plain(markdown))
    return lsp.MarkupContent(lsp.MarkupKind.Markdown, markdown)


def _path(uri: str) -> Path | None:
    name = to_fs_path(uri) if uri.startswith("file:") else None
    return Path(name) if name else None


def serve() -> int:
    """The exit status, which the protocol wants to be 1 if `shutdown` did not come first."""
    logging.getLogger("pygls").setLevel(logging.ERROR)
    server = Server()
    triggers = lsp.CompletionOptions(trigger_characters=["<", "/", '"', "{", "."])
    fixes = lsp.CodeActionOptions([lsp.CodeActionKind.QuickFix])
    server.feature(lsp.TEXT_DOCUMENT_DID_OPEN)(did_open)
    server.feature(lsp.TEXT_DOCUMENT_DID_CHANGE)(did_change)
    server.feature(lsp.TEXT_DOCUMENT_DID_CLOSE)(did_close)
    server.feature(lsp.TEXT_DOCUMENT_DID_SAVE)(check_all)
    server.feature(lsp.WORKSPACE_DID_CHANGE_WATCHED_FILES)(check_all)
    server.feature(lsp.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS)(check_all)
    server.feature(lsp.TEXT_DOCUMENT_COMPLETION, triggers)(complete)
    server.feature(lsp.TEXT_DOCUMENT_HOVER)(hover)
    server.feature(lsp.TEXT_DOCUMENT_DEFINITION)(definition)
    server.feature(lsp.TEXT_DOCUMENT_CODE_ACTION, fixes)(quick_fixes)
    try:
        # pygls closes the stream that it is given, and the command still has to flush its own.
        server.start_io(stdout=os.fdopen(os.dup(sys.stdout.fileno()), "wb"))
    finally:
        server.checker.close()
    assert isinstance(server.protocol, Protocol)
    return 0 if server.protocol.is_shut_down else 1
