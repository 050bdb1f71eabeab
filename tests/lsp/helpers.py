"""pygls's own client, talking to a real `stemml lsp`."""

import asyncio
import sys
from collections import defaultdict
from contextlib import asynccontextmanager

from lsprotocol import types as lsp
from pygls.lsp.client import LanguageClient

COMMAND = (sys.executable, "-m", "stemml_lang", "lsp", "--stdio")


class Editor:
    def __init__(self):
        self.client, self._versions = LanguageClient("tests", "1"), {}
        self._published = published = defaultdict(asyncio.Queue)

        @self.client.feature(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
        def receive(params):
            published[params.uri].put_nowait(params)

    async def type(self, uri, text, language="stemml"):
        """Open or change a text. Gives the first diagnostics of that version."""
        version = self._versions[uri] = self._versions.get(uri, 0) + 1
        if version == 1:
            opened = lsp.TextDocumentItem(uri, language, version, text)
            self.client.text_document_did_open(lsp.DidOpenTextDocumentParams(opened))
        else:
            which = lsp.VersionedTextDocumentIdentifier(version, uri)
            change = lsp.TextDocumentContentChangeWholeDocument(text)
            self.client.text_document_did_change(lsp.DidChangeTextDocumentParams(which, [change]))
        return await self.diagnostics(uri)

    async def diagnostics(self, uri):
        while True:
            published = await asyncio.wait_for(self._published[uri].get(), 60)
            if published.version == self._versions[uri]:
                return list(published.diagnostics)

    async def ask(self, what, uri, line, column):
        params = getattr(lsp, f"{what.title()}Params")
        asked = params(lsp.TextDocumentIdentifier(uri), lsp.Position(line, column))
        return await getattr(self.client, f"text_document_{what}_async")(asked)

    async def fixes(self, uri, fault, only=None):
        context = lsp.CodeActionContext([fault], only)
        asked = lsp.CodeActionParams(lsp.TextDocumentIdentifier(uri), fault.range, context)
        return await self.client.text_document_code_action_async(asked)


@asynccontextmanager
async def editor(folder, encoding="utf-16", text_document=None):
    opened = Editor()
    await opened.client.start_io(*COMMAND)
    able = lsp.ClientCapabilities(
        text_document=text_document,
        general=lsp.GeneralClientCapabilities(position_encodings=[encoding]),
    )
    folders = folder and [lsp.WorkspaceFolder(folder.as_uri(), "work")]
    await opened.client.initialize_async(lsp.InitializeParams(able, workspace_folders=folders))
    opened.client.initialized(lsp.InitializedParams())
    try:
        yield opened
    finally:
        await opened.client.shutdown_async(None)
        opened.client.exit(None)
        await asyncio.wait_for(opened.client.stop(), 20)
