"""The requests that the language server answers."""

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from reldsl.diagnostics import ModelError, Span
from reldsl.lsp.checker import Checker
from reldsl.lsp.documents import Documents
from reldsl.lsp.names import Names, included_path
from reldsl.lsp.offers import Offer, meaning, offers
from reldsl.lsp.positions import Buffer
from reldsl.syntax.formatter import format_source
from reldsl.version import __version__

MOST_OFFERS = 500

_KINDS = {
    "keyword": types.CompletionItemKind.Keyword,
    "call": types.CompletionItemKind.Function,
    "attribute": types.CompletionItemKind.Property,
    "choice": types.CompletionItemKind.EnumMember,
    "unit": types.CompletionItemKind.Unit,
    "name": types.CompletionItemKind.Variable,
}

# Whole texts, because pygls applies a partial change to lines that it splits at more characters than an editor does.
server = LanguageServer("reldsl", __version__, types.TextDocumentSyncKind.Full)
_checker = Checker(server)


@server.feature(types.TEXT_DOCUMENT_DID_OPEN)
def opened(params: types.DidOpenTextDocumentParams) -> None:
    _checker.check(params.text_document.uri)


@server.feature(types.TEXT_DOCUMENT_DID_CHANGE)
def changed(params: types.DidChangeTextDocumentParams) -> None:
    _checker.check(params.text_document.uri)


@server.feature(types.TEXT_DOCUMENT_DID_SAVE)
def saved(params: types.DidSaveTextDocumentParams) -> None:
    """Any open document may include the one that was saved."""
    _checker.check_all()


@server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
def closed(params: types.DidCloseTextDocumentParams) -> None:
    _checker.forget(params.text_document.uri)


@server.feature(types.TEXT_DOCUMENT_COMPLETION, types.CompletionOptions(trigger_characters=["(", "."]))
def complete(params: types.CompletionParams) -> types.CompletionList:
    _, buffer, names = _at(params.text_document, params.position)
    found = list({(one.word, one.role): one for one in reversed(offers(names))}.values())[::-1]
    typed = names.context.word._replace(end=buffer.offset(params.position))
    if is_incomplete := len(found) > MOST_OFFERS:
        found = [one for one in found if one.word.startswith(typed.text)][:MOST_OFFERS]
    replaced = buffer.range(typed)
    items = [
        types.CompletionItem(
            one.word,
            kind=_KINDS[one.role],
            detail=one.symbol.keyword if one.symbol else None,
            documentation=_markdown(one),
            sort_text=f"{place:04}",
            text_edit=types.TextEdit(replaced, f"{one.word} = " if one.role == "attribute" else one.word),
        )
        for place, one in enumerate(found)
    ]
    return types.CompletionList(is_incomplete=is_incomplete, items=items)


@server.feature(types.TEXT_DOCUMENT_HOVER)
def hover(params: types.HoverParams) -> types.Hover | None:
    _, buffer, names = _at(params.text_document, params.position)
    offer = meaning(names)
    return types.Hover(_markdown(offer), buffer.range(names.context.word)) if offer and offer.explanation else None


@server.feature(types.TEXT_DOCUMENT_DEFINITION)
def definition(params: types.DefinitionParams) -> types.Location | None:
    documents, _, names = _at(params.text_document, params.position)
    if names.context.prose and names.context.keyword == "include":
        source = documents.read(included_path(names.context.prose))
        return documents.locate(Span(source, 0, 0)) if source else None
    offer = meaning(names)
    return documents.locate(offer.symbol.name) if offer and offer.symbol else None


@server.feature(types.TEXT_DOCUMENT_FORMATTING)
def reformat(params: types.DocumentFormattingParams) -> list[types.TextEdit] | None:
    buffer = Documents(server.workspace).opened(params.text_document.uri)
    try:
        text = format_source(buffer.source)
    except ModelError as problem:
        reason = str(problem).partition("\n")[0]
        server.window_show_message(types.ShowMessageParams(types.MessageType.Warning, f"Not formatted. {reason}"))
        return None
    if buffer.text.partition("\n")[0].endswith("\r"):
        text = text.replace("\n", "\r\n")
    whole = types.Range(types.Position(0, 0), buffer.position(len(buffer.source.text)))
    return [] if text == buffer.text else [types.TextEdit(whole, text)]


def _at(document: types.TextDocumentIdentifier, position: types.Position) -> tuple[Documents, Buffer, Names]:
    documents = Documents(server.workspace)
    buffer = documents.opened(document.uri)
    return documents, buffer, Names(buffer.source, buffer.offset(position), documents.read)


def _markdown(offer: Offer) -> types.MarkupContent:
    return types.MarkupContent(types.MarkupKind.Markdown, offer.explanation)
