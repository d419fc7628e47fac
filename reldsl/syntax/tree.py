"""The syntax tree. It records what was written and where, and gives no word a meaning."""

from dataclasses import dataclass
from decimal import Decimal

from reldsl.diagnostics import Span


@dataclass(slots=True, eq=False)
class Node:
    span: Span


@dataclass(slots=True, eq=False)
class Name(Node):
    word: str


@dataclass(slots=True, eq=False)
class Number(Node):
    value: Decimal
    unit: Name | None


@dataclass(slots=True, eq=False)
class String(Node):
    value: str


@dataclass(slots=True, eq=False)
class Index(Node):
    # A Name, an Index or an Access.
    name: Node
    index: Node


@dataclass(slots=True, eq=False)
class Access(Node):
    """`owner.name`"""

    owner: Node
    name: Name


@dataclass(slots=True, eq=False)
class Route(Node):
    """`stop -> stop -- stop`; an arrow's word is `->` or `--`."""

    stops: list[Node]
    arrows: list[Name]


@dataclass(slots=True, eq=False)
class Attribute(Node):
    name: Name
    value: Node


@dataclass(slots=True, eq=False)
class Transition(Node):
    source: Name
    target: Name
    value: Node


@dataclass(slots=True, eq=False)
class ByMode(Node):
    cases: list[Attribute]


@dataclass(slots=True, eq=False)
class Call(Node):
    function: Name
    # In the order written; a named argument is an Attribute.
    arguments: list[Node]

    @property
    def positional(self) -> list[Node]:
        return [argument for argument in self.arguments if not isinstance(argument, Attribute)]

    @property
    def named(self) -> list[Attribute]:
        return [argument for argument in self.arguments if isinstance(argument, Attribute)]


@dataclass(slots=True, eq=False)
class List(Node):
    items: list[Node]


@dataclass(slots=True, eq=False)
class Range(Node):
    start: Node
    end: Node


@dataclass(slots=True, eq=False)
class Negation(Node):
    operand: Node


@dataclass(slots=True, eq=False)
class Binary(Node):
    operator: str
    left: Node
    right: Node


@dataclass(slots=True, eq=False)
class Declaration(Node):
    keyword: Name

    @property
    def description(self) -> str:
        """The `##` lines just above. Ordinary comments may stand among them; an empty line ends them."""
        lines, found = self.span.source.lines, []
        if lines[self.span.line - 1][: self.span.column - 1].strip():
            return ""  # It shares its line with the head of a template, whose description that is.
        above = self.span.line - 2
        while above >= 0 and (line := lines[above].strip()).startswith("#"):
            if line.startswith("##") and line.strip("#"):
                found.append(line[2:].strip())
            above -= 1
        return " ".join(reversed(found))


@dataclass(slots=True, eq=False)
class Bare(Declaration):
    """`keyword value`"""

    value: Node


@dataclass(slots=True, eq=False)
class Definition(Declaration):
    """`keyword name = value`"""

    name: Node
    value: Node


@dataclass(slots=True, eq=False)
class Record(Declaration):
    """`keyword name, … { attribute = value, … }`"""

    names: list[Node]
    entries: list[Attribute | Transition]

    @property
    def attributes(self) -> list[Attribute]:
        return [entry for entry in self.entries if isinstance(entry, Attribute)]


@dataclass(slots=True, eq=False)
class Comparison(Declaration):
    """`keyword left >= right with necessity n`"""

    left: Node
    operator: str
    right: Node
    necessity: Node | None


@dataclass(slots=True, eq=False)
class Template(Declaration):
    """`keyword head { declarations }`, where the head should be `name(parameters)`."""

    head: Node
    body: list[Declaration]

    @property
    def name(self) -> Name:
        assert isinstance(self.head, Call)
        return self.head.function

    @property
    def parameters(self) -> list[Node]:
        return self.head.arguments if isinstance(self.head, Call) else []


# Among a Broken's names: it may have declared anything.
ANY_NAME = "*"


@dataclass(slots=True, eq=False)
class Broken(Declaration):
    """A declaration that did not parse. Its names are kept so that their uses are not reported as well."""

    names: list[str]


def declared_names(declaration: Declaration) -> list[Node]:
    """What stands where the declaration's names belong."""
    match declaration:
        case Record(names=names):
            return names
        case Definition(name=name) | Template(head=Call(function=name)) | Template(head=name):
            return [name]
    return []


def children(node: Node) -> list[Node]:
    """The expressions directly inside an expression."""
    match node:
        case Call(arguments=inner) | List(items=inner) | Route(stops=inner):
            return inner
        case ByMode(cases=cases):
            return list(cases)
        case Attribute(value=only) | Negation(operand=only) | Access(owner=only):
            return [only]
        case Index(name=first, index=second) | Range(start=first, end=second) | Binary(left=first, right=second):
            return [first, second]
    return []


def names_in(node: Node) -> list[Name]:
    found, pending = [], [node]
    while pending:
        current = pending.pop()
        if isinstance(current, Name):
            found.append(current)
        else:
            pending += reversed(children(current))
    return found
