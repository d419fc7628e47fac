"""Checks documents in the background, so that typing never waits for the compiler."""

import asyncio
import gc
from contextlib import suppress
from threading import Thread

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from reldsl.diagnostics import Diagnostic
from reldsl.lsp.documents import Documents
from reldsl.lsp.findings import diagnose, finding
from reldsl.lsp.positions import Buffer

_PAUSE_SECONDS = 0.15


class Checker:
    """One check runs at a time, always of the newest text."""

    def __init__(self, server: LanguageServer) -> None:
        self._server = server
        self._open: set[str] = set()
        self._waiting: dict[str, None] = {}
        self._task: asyncio.Task[None] | None = None

    def check(self, uri: str) -> None:
        self._open.add(uri)
        self._waiting[uri] = None
        if not self._task or self._task.done():
            self._task = asyncio.create_task(self._work())

    def check_all(self) -> None:
        for uri in sorted(self._open):
            self.check(uri)

    def forget(self, uri: str) -> None:
        self._open.discard(uri)
        self._server.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, []))

    async def _work(self) -> None:
        while self._waiting:
            await asyncio.sleep(_PAUSE_SECONDS)
            del self._waiting[uri := next(iter(self._waiting))]
            if uri not in self._open:
                continue
            buffer = Documents(self._server.workspace).opened(uri)
            diagnostics = await _in_background(buffer)
            if uri in self._open and uri not in self._waiting:
                locate = Documents(self._server.workspace).locate
                version = self._server.workspace.get_text_document(uri).version
                found = [finding(one, buffer, locate) for one in diagnostics]
                self._server.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, found, version))


def _in_background(buffer: Buffer) -> asyncio.Future[list[Diagnostic]]:
    """A daemon thread, unlike an executor's, does not keep the server from exiting in the middle of a large model."""
    loop = asyncio.get_running_loop()
    outcome: asyncio.Future[list[Diagnostic]] = loop.create_future()

    def work() -> None:
        try:
            found = diagnose(buffer)
        except Exception as problem:
            hint = "this is a bug in reldsl, not in the model; please report it with the model"
            found = [Diagnostic(f"internal fault: {problem!r}", None, hint)]
        with suppress(RuntimeError):  # The server has exited meanwhile.
            loop.call_soon_threadsafe(outcome.set_result, found)
        # Compiling puts its objects in the oldest generation, where they would pile up.
        gc.collect()

    Thread(target=work, daemon=True).start()
    return asyncio.shield(outcome)
