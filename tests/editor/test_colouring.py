import tomllib
from importlib.metadata import EntryPoint
from pathlib import Path

from pygments.token import Comment, Keyword, Name, Number, Text

from reldsl.lsp.colouring import RelLexer, textmate_grammar

ROOT = Path(__file__).parents[2]


def test_the_shipped_grammar_has_the_words_of_the_tables(update_expected):
    shipped = ROOT / "editors/vscode/reldsl.tmLanguage.json"
    if update_expected:
        shipped.write_text(textmate_grammar(), encoding="utf-8", newline="\n")
    assert shipped.read_text(encoding="utf-8") == textmate_grammar(), "run pytest tests/editor --update-expected"


def test_the_entry_point_names_the_lexer():
    points = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["entry-points"]
    assert EntryPoint("reldsl", points["pygments.lexers"]["reldsl"], "pygments.lexers").load() is RelLexer


def test_a_word_is_coloured_by_its_place():
    text = "## Pump.\nelement h {\n  control = element\n  life = weibull(shape = 2e-1, scale = 5 h, x = weibull)\n}"
    tokens = [(word.strip(), kind) for kind, word in RelLexer().get_tokens(text)]
    assert [kind for word, kind in tokens if word == "element"] == [Keyword.Declaration, Name]
    assert [kind for word, kind in tokens if word == "h"] == [Name, Keyword.Type]
    assert [kind for word, kind in tokens if word == "weibull"] == [Name.Builtin, Name]
    assert {("control", Name.Attribute), ("2e-1", Number), ("## Pump.", Comment.Special)} <= set(tokens)


def test_every_character_of_the_examples_has_a_rule():
    for example in ROOT.glob("examples/**/*.rel"):
        assert all(kind is not Text for kind, _ in RelLexer().get_tokens(example.read_text(encoding="utf-8")))
