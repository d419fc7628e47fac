"""One table of rules for syntax colouring, as a Pygments lexer and as a TextMate grammar."""

import json
import re
from collections.abc import Iterable
from typing import ClassVar

from pygments.lexer import RegexLexer
from pygments.token import Comment, Keyword, Name, Number, Operator, Punctuation, String, Text, Whitespace

from reldsl.lsp.vocabulary import CALLS, RECORDS, choices
from reldsl.model.declarations import FORMS
from reldsl.units import UNITS


def _any(words: Iterable[str]) -> str:
    return f"(?:{'|'.join(map(re.escape, sorted(set(words))))})"


_CHOICES = [word for one in (*CALLS.values(), *RECORDS.values()) for entry in one.parameters for word in choices(entry)]
_NAME = r"[^\W\d]\w*"

# No word is reserved, so each is coloured only in the place where it has its meaning. The first rule that matches wins.
# The patterns keep to what both Python and Oniguruma read alike.
RULES = (
    (r"##.*", Comment.Special, "comment.line.documentation"),
    (r"#.*", Comment.Single, "comment.line.number-sign"),
    (r'"(?:[^"\\\n]|\\.)*"?|[“„][^“”\n]*[”“]', String, "string.quoted.double"),
    (rf'^[ \t]*{_any(FORMS)}(?=[ \t]+[\w"“„])', Keyword.Declaration, "keyword.control"),
    (r"\b(?:by[ \t]+mode|with[ \t]+necessity)\b", Keyword, "keyword.other"),
    (rf"(?:(?<=[0-9])|(?<=[0-9] )){_any(UNITS)}(?!\w)", Keyword.Type, "storage.type.unit"),
    (r"(?:[0-9][0-9_]*(?:\.(?!\.)[0-9_]*)?|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?", Number, "constant.numeric"),
    (rf"{_any(CALLS)}(?=[ \t]*\()", Name.Builtin, "support.function"),
    (rf"{_NAME}(?=[ \t]*\()", Name.Function, "entity.name.function"),
    (rf"{_NAME}(?=[ \t]*=)", Name.Attribute, "variable.parameter"),
    (rf"(?:inf|none|true|false|(?<== ){_any(_CHOICES)})(?!\w)", Keyword.Constant, "constant.language"),
    (_NAME, Name, "variable.other"),
    (r"\.\.|[-+−*/^±=<>≥≤→%]", Operator, "keyword.operator"),
    (r"[\[\](){},.]", Punctuation, "punctuation.separator"),
)


class RelLexer(RegexLexer):
    name = "reldsl"
    aliases = ("reldsl", "rel")
    filenames = ("*.rel",)
    # Plain text takes what is left, such as the `…` in a manual.
    tokens: ClassVar = {"root": [*(rule[:2] for rule in RULES), (r"\n|[^\S\n]+", Whitespace), (r".", Text)]}


def textmate_grammar() -> str:
    patterns = [{"name": f"{scope}.reldsl", "match": pattern} for pattern, _, scope in RULES]
    grammar = {"name": "reldsl", "scopeName": "source.reldsl", "fileTypes": ["rel"], "patterns": patterns}
    return json.dumps(grammar, indent=2, ensure_ascii=False) + "\n"
