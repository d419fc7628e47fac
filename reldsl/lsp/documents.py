"""Finds the text of a file: in the editor if it is open there, and otherwise on disk."""

from contextlib import suppress
from pathlib import Path

from lsprotocol import types
from pygls.uris import to_fs_path
from pygls.workspace import Workspace

from reldsl.diagnostics import ModelError, Source, Span
from reldsl.lsp.positions import Buffer
from reldsl.syntax.reading import decoded, read_bytes


class Documents:
    """It keeps what it has read, so one serves one request."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._uris = {_name(uri): uri for uri in (one.uri for one in workspace.text_documents.values())}
        self._buffers: dict[str, Buffer | None] = {}

    def opened(self, uri: str) -> Buffer:
        return self._buffer(self._workspace.get_text_document(uri).source, _name(uri))

    def read(self, path: Path) -> Source | None:
        buffer = self._named(str(path))
        return buffer.source if buffer else None

    def locate(self, span: Span) -> types.Location | None:
        if not (buffer := self._named(span.source.name)):
            return None
        name = buffer.source.name
        return types.Location(self._uris.get(name) or Path(name).as_uri(), buffer.range(span))

    def _named(self, name: str) -> Buffer | None:
        if name not in self._buffers:
            self._buffers[name] = None
            with suppress(ModelError, OSError, ValueError, RuntimeError):
                if uri := self._uris.get(name) or self._uris.get(str(Path(name).resolve())):
                    self._buffers[name] = self.opened(uri)
                elif (path := Path(name).resolve()).is_file():
                    self._buffers[name] = self._buffer(decoded(read_bytes(path), path), str(path))
        return self._buffers[name]

    def _buffer(self, text: str, name: str) -> Buffer:
        encoding = self._workspace.position_encoding or "utf-16"
        return Buffer(text, name, getattr(encoding, "value", encoding))


def _name(uri: str) -> str:
    return to_fs_path(uri) or uri
