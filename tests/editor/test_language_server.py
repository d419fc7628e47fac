"""A real client talks to `reldsl lsp` over standard input and output. In a text, `‸` marks the cursor."""

import asyncio
import re
import sys
import unicodedata
from pathlib import Path

import pytest
from lsprotocol import types
from pygls.lsp.client import LanguageClient

from reldsl.lsp.names import Names
from reldsl.lsp.offers import meaning, offers
from reldsl.lsp.positions import Buffer

PUMP = "element pump { life = exponential(mttf = 5000 h) }\n"
LIBRARY = """## A <b>lane</b>.
template channel(rate = 10 fpmh) {
  ## The processor.
  element cpu { life = exponential(rate = rate) }
  return series(cpu)
}
"""


class Editor:
    def __init__(self, folder):
        self.folder, self.loop, self.client, self.version = (
            folder,
            asyncio.new_event_loop(),
            LanguageClient("t", "1"),
            0,
        )
        self.document = types.TextDocumentIdentifier((folder / "my model.rel").as_uri())
        self.published, self.messages = asyncio.Queue(), []
        self.client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)(lambda params: self.published.put_nowait(params))
        self.client.feature(types.WINDOW_SHOW_MESSAGE)(lambda params: self.messages.append(params.message))
        self.wait(self.client.start_io(sys.executable, "-m", "reldsl", "lsp", "--stdio"))
        self.ask("initialize", types.InitializeParams(capabilities=types.ClientCapabilities()))
        item = types.TextDocumentItem(self.document.uri, "reldsl", 0, "")
        self.tell("text_document_did_open", types.DidOpenTextDocumentParams(item))

    def wait(self, work):
        return self.loop.run_until_complete(asyncio.wait_for(work, 120))

    def ask(self, method, params):
        return self.wait(getattr(self.client, f"{method}_async")(params))

    def tell(self, method, params):
        async def send():
            getattr(self.client, method)(params)

        self.wait(send())

    def type(self, text):
        self.version += 1
        document = types.VersionedTextDocumentIdentifier(version=self.version, uri=self.document.uri)
        change = types.TextDocumentContentChangeWholeDocument(text.replace("‸", ""))
        self.tell("text_document_did_change", types.DidChangeTextDocumentParams(document, [change]))
        lines = text.partition("‸")[0].split("\n")
        return types.Position(len(lines) - 1, len(lines[-1].encode("utf-16-le")) // 2)

    def diagnostics(self, text=None):
        if text is not None:
            self.type(text)
        while (found := self.wait(self.published.get())).version != self.version:
            pass
        return list(found.diagnostics)

    def completions(self, text):
        found = self.ask("text_document_completion", types.CompletionParams(self.document, self.type(text)))
        return [item.label for item in found.items]

    def hover(self, text):
        found = self.ask("text_document_hover", types.HoverParams(self.document, self.type(text)))
        return found and found.contents.value

    def definition(self, text):
        found = self.ask("text_document_definition", types.DefinitionParams(self.document, self.type(text)))
        return found and (found.uri.rpartition("/")[2], found.range.start.line, found.range.start.character)

    def formatted(self, text):
        self.type(text)
        options = types.FormattingOptions(4, True)
        return self.ask("text_document_formatting", types.DocumentFormattingParams(self.document, options))


@pytest.fixture(scope="module")
def editor(tmp_path_factory):
    editor = Editor(tmp_path_factory.mktemp("editor"))
    (editor.folder / "library.rel").write_text(LIBRARY, encoding="utf-16")
    yield editor
    editor.ask("shutdown", None)
    editor.tell("exit", None)
    editor.wait(editor.client.stop())
    editor.loop.close()


def covered(text, where):
    line = re.split(r"\r\n|\r|\n", text)[where.start.line].encode("utf-16-le")
    return line[2 * where.start.character : 2 * where.end.character].decode("utf-16-le")


def test_diagnostics_come_and_go(editor):
    (found,) = editor.diagnostics(text := PUMP + "system s = series(pmup)")
    assert (found.message, found.severity) == ("`pmup` is not defined\nhelp: did you mean `pump`?", 1)
    assert covered(text, found.range) == "pmup"
    assert editor.diagnostics(PUMP + "system s = series(pump)") == []
    (found,) = editor.diagnostics("let a = 90% ± 5%")
    assert found.severity == types.DiagnosticSeverity.Warning


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("form", ["NFC", "NFD"])
@pytest.mark.parametrize("first_line", ["\ufeff", "# é\n\n"])
def test_positions_are_in_the_editors_own_text(editor, line_end, form, first_line):
    text = unicodedata.normalize(form, first_line + 'let été = ["😀한й", résumé]\n'.replace("\n", line_end))
    (found,) = editor.diagnostics(text := text.replace("é\n\n", f"é{line_end * 2}"))
    assert covered(text, found.range) == unicodedata.normalize(form, "résumé")


@pytest.mark.parametrize(("encoding", "column"), [("utf-8", 7), ("utf-16", 4), ("utf-32", 3)])
def test_columns_are_counted_as_agreed(encoding, column):
    buffer = Buffer("😀e\u0301x", "", encoding)
    assert (buffer.position(2).character, buffer.offset(types.Position(0, column))) == (column, 2)


def test_a_fault_in_an_included_file_is_shown_at_the_include_until_it_is_mended(editor):
    (editor.folder / "outer.rel").write_text('include "inner.rel"')
    (editor.folder / "inner.rel").write_text("\nlet a = 5 hours")
    (found,) = editor.diagnostics(text := '# Shared data.\ninclude "outer.rel"')
    assert covered(text, found.range) == '"outer.rel"'
    assert found.message.startswith("inner.rel:2:11: unknown unit `hours`")
    place = found.related_information[0].location
    assert (place.uri, covered("\nlet a = 5 hours", place.range)) == ((editor.folder / "inner.rel").as_uri(), "hours")
    (editor.folder / "inner.rel").write_text("let a = 5 h")
    editor.tell("text_document_did_save", types.DidSaveTextDocumentParams(editor.document))
    assert editor.diagnostics() == []


def test_nothing_is_evaluated(editor, cli, model_file):
    text = "element a { life = fixed(reliability = 0) }\ncompute r = hazard(a, at = 1 h)"
    assert cli("run", model_file(text)).exit_code == 2
    assert editor.diagnostics(text) == []


@pytest.mark.parametrize(
    ("text", "first", "absent"),
    [
        ("ele‸", ["model", "let", "element"], "return"),
        ("template t() {\n  ‸", ["let", "control"], "system"),
        ("element a { ‸", ["life", "wear"], "weibull"),
        ("element a {\n  life = fixed(failure = 0.1)\n  ‸\n}", ["wear"], "life"),
        ("element a { life = ‸", ["exponential"], "series"),
        ("element a { life = weibull(shape = 2, ‸", ["scale"], "shape"),
        ("element a { life = weibull(shape = 2, scale = 100 ‸", ["s", "min", "h"], "scale"),
        ("element a { life = exponential(rate = 2e-5‸", ["/s"], "mttf"),
        ("let own = 2\nelement a { life = weibull(shape = ‸\nsystem s = a", ["own"], "scale"),
        ("control c { kind = ‸ }", ["functional", "test"], "every"),
        ("control c { kind = test }\nelement a { control = [‸", ["c"], "a"),
        ("let x = fuzzy(1,\nsystem s = vote(‸\n" + PUMP, ["s", "pump"], "x"),
        (PUMP + "compute r = ‸", ["reliability"], "pump"),
        (PUMP + "compute r = reliability(‸", ["pump"], "at"),
        (PUMP + "compute r = reliability(pump, ‸", ["at"], "pump"),
        (PUMP + "compute r = mttf(pump, defuzzify = ‸)", ["centroid"], "pump"),
        ("duty d { on = 8 h, off = 1 h }\ncompute r = mttf(a, mode = ‸)", ["on", "off"], "d"),
        ("duty d { on = 8 h, off = 1 h }\nlet x = by mode { ‸", ["on", "off", "else"], "d"),
        ("markov m {\n  good -> bad = 1 /h\n  start = ‸", ["good", "bad"], "up"),
        ('include "library.rel"\nblock lane[2] = channel(‸', ["rate"], "cpu"),
        ('include "library.rel"\nblock lane[2] = channel()\nsystem s = series(lane[1].‸', ["cpu"], "lane"),
        ("let x = 1 # see ‸", [], "x"),
    ],
)
def test_completion_in_half_typed_text(editor, text, first, absent):
    found = editor.completions(text)
    assert found[: len(first) or None] == first
    assert absent not in found


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("element a { life = weib‸ull(", "- `shape`: "),
        ("element a { str‸ess = 2 }", "how fast it ages; 1 is nominal (default `1`)"),
        ("let x = 3 fp‸mh", "1 fpmh is 1e-06 /h"),
        ("let x = 3 /‸d", "a rate"),
        ("## The *feed* pump.\n" + PUMP + "system s = series(pu‸mp", "5000 h) }\n```\nThe \\*feed\\* pump"),
        ('include "library.rel"\nblock b = ‸channel()', "A \\<b\\>lane"),
        ("let mttf = 3 h\nelement a { life = exponential(mttf = mt‸tf) }", "let mttf = 3 h"),
        ("let mttf = 3 h\nelement a { life = exponential(mt‸tf = mttf) }", "the mean life"),
        ("let mttf = 3 h\ncompute c = mt‸tf(a)", "- `levels`"),
    ],
)
def test_hover(editor, text, says):
    assert says in editor.hover(text)


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("system s = series(pu‸mp)\r\n" + PUMP, ("my%20model.rel", 1, 8)),
        ('include "libr‸ary.rel"', ("library.rel", 0, 0)),
        ('include "library.rel"\nblock b = chan‸nel(rate = 1 /h)', ("library.rel", 1, 9)),
        ('include "library.rel"\nlet rate = 1 /h\nblock b = channel(ra‸te = rate)', ("library.rel", 1, 17)),
        ('include "library.rel"\nlet rate = 1 /h\nblock b = channel(rate = ra‸te)', ("my%20model.rel", 1, 4)),
        ('include "library.rel"\nblock b[2] = channel()\ncompute c = mttf(b[1].c‸pu)', ("library.rel", 3, 10)),
        ("let rate = 1\n" + LIBRARY.replace("= rate", "= ra‸te"), ("my%20model.rel", 2, 17)),
        (LIBRARY + "system s = series(c‸pu)", None),
        ('include "my model.rel"\nblock a = b\nblock b = a\nsystem s = a.‸x', None),
    ],
)
def test_go_to_definition(editor, text, place):
    assert editor.definition(text) == place


def test_formatting(editor):
    (edit,) = editor.formatted("let   a=1\r\nlet b=2 #😀")
    assert edit.new_text == "let a = 1\r\nlet b = 2  #😀\r\n"
    assert edit.range == types.Range(types.Position(0, 0), types.Position(1, 11))
    assert not editor.formatted("let a = 1\n")
    assert not editor.formatted("let a = (")
    assert "never closed" in editor.messages[-1]


def test_every_place_in_a_text_as_it_is_typed():
    whole = (Path(__file__).parents[2] / "examples/flight_computer.rel").read_text(encoding="utf-8") + LIBRARY
    for cursor in range(len(whole) + 1):
        for text in (whole[:cursor], whole):
            names = Names(Buffer(text, "").source, cursor, lambda path: None)
            assert all(offer.word for offer in offers(names))
            assert (found := meaning(names)) is None or found.word == names.context.word.text


def test_without_pygls_the_message_is_plain(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "pygls", None)
    outcome = cli("lsp")
    assert outcome.exit_code == 2
    assert "needs the package pygls" in outcome.stderr
