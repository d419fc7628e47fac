"""The words of the language, gathered from the tables that the compiler itself checks against."""

from reldsl.laws import LAWS
from reldsl.measures import queries
from reldsl.model import arithmetic, chains, drift, fuzzy_literals
from reldsl.model.block_kinds import BLOCKS as BLOCK_KINDS
from reldsl.model.commons import COMMON
from reldsl.model.elements import ELEMENT
from reldsl.model.helpers import HELPERS
from reldsl.model.upkeep import CONTROL
from reldsl.signature import REQUIRED, Choice, Flag, Flank, Parameter, Signature, Written
from reldsl.units import UNITS, show

LIFE_LAWS = {word: entry.signature for word, entry in LAWS.items()} | {"drift": drift.SIGNATURE}
BLOCKS = {word: kind.signature for word, kind in BLOCK_KINDS.items()}
FUNCTIONS = {
    **fuzzy_literals.SIGNATURES,
    **{word: helper.signature for word, helper in HELPERS.items()},
    **{word: Signature(word, "A function of arithmetic.", ()) for word in arithmetic.FUNCTIONS},
}
MEASURES = queries.SIGNATURES
CALLS = LIFE_LAWS | FUNCTIONS | BLOCKS | MEASURES

_MARKOV = Signature(
    "markov",
    "A chain of states, used like an element.",
    tuple(Parameter(word, Written(), meaning) for word, meaning in chains.ATTRIBUTES.items()),
)
RECORDS = {signature.name: signature for signature in (ELEMENT, CONTROL, COMMON, _MARKOV)}


def choices(parameter: Parameter) -> tuple[str, ...]:
    match parameter.kind:
        case Choice(words=words):
            return words
        case Flag():
            return "true", "false"
        case Flank():
            return ("smooth",)
    return ()


def describe_parameter(parameter: Parameter) -> str:
    default = parameter.default
    if default is REQUIRED or default is None or default == ():
        return parameter.meaning
    return f"{parameter.meaning} (default `{f'{default:g}' if isinstance(default, float) else str(default).lower()}`)"


def describe_signature(signature: Signature) -> str:
    lines = [f"- `{one.name}`: {describe_parameter(one)}" for one in signature.parameters]
    return "\n".join([f"`{signature.name}`: {signature.summary}", "", *lines]).rstrip()


def describe_unit(word: str) -> str:
    unit = UNITS[word]
    noun = unit.dimension.noun
    if unit.zero:
        return f"{noun}; 0 {word} is {show(float(unit.zero), unit.dimension)}"
    return noun if unit.factor == 1 else f"{noun}; 1 {word} is {show(float(unit.factor), unit.dimension)}"
