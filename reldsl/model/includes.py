"""Puts the declarations of each included file in the place of its `include`."""

from pathlib import Path

from reldsl.diagnostics import Log, Source, error
from reldsl.model.inputs import read_input
from reldsl.syntax import tree
from reldsl.syntax.parser import parse
from reldsl.syntax.reading import decode_source

MAX_INCLUDE_DEPTH = 50


def parse_with_includes(source: Source, inputs: dict[Path, str], log: Log) -> list[tree.Declaration]:
    """Each file is read once, however often it is included, and recorded in `inputs`."""
    read: set[Path] = set()

    def expand(own: Source, chain: dict[Path, str]) -> list[tree.Declaration]:
        found: list[tree.Declaration] = []
        for declaration in parse(own, log):
            found.append(declaration)
            if declaration.keyword.word != "include" or not isinstance(declaration, tree.Bare):
                continue
            if isinstance(written := declaration.value, tree.String):
                with log:
                    found += included(written, chain)
                    continue
            # What the file would have declared is unknown, so no name can be said to be missing.
            found.append(tree.Broken(declaration.span, declaration.keyword, [tree.ANY_NAME]))
        return found

    def included(written: tree.String, chain: dict[Path, str]) -> list[tree.Declaration]:
        path, data = read_input(written.value, written.span, inputs)
        if (whole := path.resolve()) in chain:
            route = " → ".join([*list(chain.values())[list(chain).index(whole) :], path.name])
            raise error(f"these files include each other in a cycle: {route}", written.span, "remove one `include`")
        if len(chain) > MAX_INCLUDE_DEPTH:
            raise error(
                f"includes nest more than {MAX_INCLUDE_DEPTH} deep", written.span, "include them all from one file"
            )
        if whole in read:
            return []
        read.add(whole)
        return expand(decode_source(data, path, included_at=written.span), chain | {whole: path.name})

    return expand(source, {Path(source.name).resolve(): Path(source.name).name})
