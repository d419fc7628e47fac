"""The words that may stand at the cursor. Completion lists them; hover and go to definition pick the one written."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from reldsl import signature as kinds
from reldsl.lsp import vocabulary
from reldsl.lsp.names import PARTS, VALUES, Names
from reldsl.lsp.sketch import Bracket, Context, Symbol
from reldsl.lsp.vocabulary import BLOCKS, CALLS, FUNCTIONS, LIFE_LAWS, MEASURES, RECORDS
from reldsl.measures import search_calls
from reldsl.model.declarations import FORMS
from reldsl.model.templates import IN_A_BODY
from reldsl.signature import Parameter, Signature
from reldsl.units import UNITS

_MOST_LINES, _WIDEST = 12, 200
_NEXT_MARK = re.compile(r"[^\S\n]*(.?)")


class Offer(NamedTuple):
    word: str
    # `keyword`, `call`, `attribute`, `choice`, `unit`, or `name` for one of the model's own.
    role: str
    markdown: str = ""
    symbol: Symbol | None = None

    @property
    def explanation(self) -> str:
        return _describe(self.symbol) if self.symbol else self.markdown


def offers(names: Names) -> list[Offer]:
    context = names.context
    if context.prose or context.is_naming or context.keyword in ("model", "include"):
        return []
    if not context.keyword:
        words = IN_A_BODY if context.template else [word for word in FORMS if word != "return"]
        return [Offer(word, "keyword", f"```reldsl\n{FORMS[word].example}\n```") for word in words]
    if context.path:
        return _own(names.behind_dots())
    inner = next((bracket for bracket in reversed(context.brackets) if bracket.owner), None)
    signature = _signature(inner, names) if inner else None
    parameter = signature.by_name.get(inner.attribute) if inner and signature else None
    if context.before[1] == "number" or isinstance(parameter and parameter.kind, kinds.UnitName):
        return _units(parameter)
    if not inner:
        return _outside_brackets(names)
    return _value(inner, parameter, names) if inner.attribute else _item(inner, signature, names)


def meaning(names: Names) -> Offer | None:
    """Of the word under the cursor. A word may be a parameter, a function and a name at once; what follows tells."""
    context = names.context
    word, text = context.word.text, context.word.source.text
    if not word:
        return None
    declared = names.visible(*FORMS, "parameter")
    if context.is_naming:
        return next((offer for offer in _own(declared) if offer.symbol and offer.symbol.name == context.word), None)
    mark = found[1] if (found := _NEXT_MARK.match(text, context.word.end)) else ""
    candidates = offers(names)
    if context.before[0] == "/":
        candidates = [offer._replace(word=word) for offer in _units(None) if offer.word == f"/{word}"] + candidates
    if mark != "=" and not context.path:
        candidates += _calls(CALLS) if mark == "(" else _own(declared)
    role = {"(": "call", "=": "attribute"}.get(mark)
    candidates = [offer for offer in candidates if offer.word == word]
    candidates.sort(key=lambda offer: offer.role != role if role else offer.role in ("call", "attribute"))
    return candidates[0] if candidates else None


def _signature(bracket: Bracket, names: Names) -> Signature | None:
    if bracket.opener == "{":
        return RECORDS.get(bracket.owner)
    is_template = any(symbol.name.text == bracket.owner for symbol in names.visible("template"))
    return None if is_template else CALLS.get(bracket.owner)


def _outside_brackets(names: Names) -> list[Offer]:
    match names.context.keyword:
        case "block" | "system" | "return":
            return _members(names)
        case "compute":
            return _calls(MEASURES)
        case "require" if names.context.before[0] == "require":
            return _measures(names)
    return _numbers(names) + _calls(LIFE_LAWS) * (names.context.keyword == "let")


def _item(bracket: Bracket, signature: Signature | None, names: Names) -> list[Offer]:
    """At the start of an argument or an attribute, or in an argument that has no name."""
    context, owner = names.context, bracket.owner
    attributes = _attributes(bracket, signature, context) if signature else []
    if bracket.opener == "{":
        modes = _own(names.modes()) + _words("else") if owner == "mode" else []
        return attributes + modes + _states(context)
    if not signature:
        parameters = [offer._replace(role="attribute") for offer in _own(names.parameters_of(owner))]
        return parameters + _members(names) * bool(parameters) + _numbers(names)
    if owner in search_calls.SIGNATURES:
        return attributes if bracket.place else _measures(names)
    if owner in MEASURES:
        return attributes if bracket.place else _members(names)
    if owner in BLOCKS and owner != "parts":
        return _members(names) + _words("in", "out") * (owner == "network") + attributes
    takes_only_names = owner != "fuzzy" and signature.parameters
    return attributes if takes_only_names else _numbers(names) + attributes


def _attributes(bracket: Bracket, signature: Signature, context: Context) -> list[Offer]:
    taken = bracket.given - {context.word.text}
    if taken.intersection(signature.one_of):
        taken |= set(signature.one_of) - {context.word.text}
    return [
        Offer(one.name, "attribute", vocabulary.describe_parameter(one))
        for one in signature.parameters
        if one.name not in taken
    ]


def _value(bracket: Bracket, parameter: Parameter | None, names: Names) -> list[Offer]:
    if parameter is None:
        is_template = bool(names.parameters_of(bracket.owner))
        return _numbers(names) + _calls(LIFE_LAWS) * (bracket.owner != "markov") + _members(names) * is_template
    if words := vocabulary.choices(parameter):
        return [Offer(word, "choice", parameter.meaning) for word in words]
    match parameter.kind, parameter.name:
        case kinds.LifeLaw() | kinds.LifeLaws(), _:
            return _calls(LIFE_LAWS) + _own(names.visible(*VALUES))
        case kinds.RepairTime(), _:
            return _numbers(names) + _calls(LIFE_LAWS) + _words("none")
        case kinds.Controls(), _:
            return _own(names.visible("control", *VALUES))
        case kinds.Text(), _:
            return _words("none")
        case kinds.Word(), word:
            return _own({"vary": names.visible("let"), "duty": names.visible("duty")}.get(word, names.modes()))
        case _, "members":
            return _own(names.visible(*PARTS))
        case _, "up" | "start":
            return _states(names.context)
    return _numbers(names)


def _units(parameter: Parameter | None) -> list[Offer]:
    """Those that suit the parameter come first; in arithmetic the others may be wanted too."""
    kind = getattr(parameter.kind, "instant", parameter.kind) if parameter else None
    wanted = kind.dimension if isinstance(kind, kinds.Number) else None
    words = sorted(UNITS, key=lambda word: UNITS[word].dimension != wanted)
    return [Offer(word, "unit", vocabulary.describe_unit(word)) for word in words]


def _members(names: Names) -> list[Offer]:
    return _own(names.visible(*PARTS, "template")) + _calls(BLOCKS)


def _numbers(names: Names) -> list[Offer]:
    return _own(names.visible(*VALUES)) + _calls(FUNCTIONS)


def _measures(names: Names) -> list[Offer]:
    return _own(names.visible("compute")) + _calls(MEASURES)


def _states(context: Context) -> list[Offer]:
    """The half-typed word itself is no state yet, unless it is also written elsewhere."""
    inside = context.declaration.inside if context.declaration and context.keyword == "markov" else []
    return _own(state for state in inside if state.name != context.word)


def _words(*words: str) -> list[Offer]:
    return [Offer(word, "choice") for word in words]


def _calls(signatures: Mapping[str, Signature]) -> list[Offer]:
    return [Offer(word, "call", vocabulary.describe_signature(one)) for word, one in signatures.items()]


def _own(symbols: Iterable[Symbol]) -> list[Offer]:
    return [Offer(one.name.text, "call" if one.keyword == "template" else "name", symbol=one) for one in symbols]


def _describe(symbol: Symbol) -> str:
    """The declaration as it is written, and its description with nothing in it taken for Markdown."""
    source, shown, depth = symbol.name.source, [], 0
    for line in source.lines[symbol.name.line - 1 : symbol.name.line - 1 + _MOST_LINES]:
        shown.append(line[:_WIDEST].replace("```", "'''"))
        code = line.partition("#")[0]
        if (depth := depth + sum(map(code.count, "([{")) - sum(map(code.count, ")]}"))) <= 0:
            break
    description = re.sub(r"([!-/:-@[-`{-~])", r"\\\1", symbol.description)
    return "\n".join(["```reldsl", *shown, *["…"] * (depth > 0), "```", description]).rstrip()
