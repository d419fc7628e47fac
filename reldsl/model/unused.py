"""Warns of an element that was declared and then forgotten, which makes a system look better than it is."""

from reldsl.diagnostics import Source, Span
from reldsl.model.declarations import Declarations
from reldsl.model.graph import Leaf
from reldsl.model.scope import Scope
from reldsl.syntax import tree


def warn_of_unused_elements(declarations: Declarations, source: Source, scope: Scope) -> None:
    """A file that asks for nothing is a library, or is asked from Python, and so it is not known what it needs."""
    if scope.log.failed or not declarations.of(tree.Declaration, "system", "compute", "require"):
        return
    # By the place of the name, which all the calls of a template share.
    is_used: dict[Span, bool] = {}
    for part, users in scope.graph.parts.pred.items():
        if isinstance(part, Leaf) and part.span.source is source:
            is_used[part.span] = bool(users) or is_used.get(part.span, False)
    measured = _words_in_measures(declarations)
    for name in (span for span, used in is_used.items() if not used and span.text not in measured):
        scope.log.warn(f"no block uses `{name.text}`, so it is in no result", name, "add it to a block, or remove it")


def _words_in_measures(declarations: Declarations) -> set[str]:
    pending = [compute.value for compute in declarations.of(tree.Definition, "compute")]
    pending += (requirement.left for requirement in declarations.of(tree.Comparison, "require"))
    words = set()
    while pending:
        node = pending.pop()
        if isinstance(name := node.name if isinstance(node, tree.Access) else node, tree.Name):
            words.add(name.word)
        pending += tree.children(node)
    return words
