"""Requirements as JUnit XML, which CI servers show as tests. It has no clock times, so that it repeats exactly."""

from collections.abc import Sequence
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from reldsl.diagnostics import ModelError, printable
from reldsl.measures.requirements import Requirement
from reldsl.measures.results import Results
from reldsl.report.numbers import found

_START = '<?xml version="1.0" encoding="UTF-8"?>\n<testsuites name="reldsl"'


def junit_of_results(model: Path, results: Results, requirements: Sequence[Requirement]) -> str:
    suite = _suite(model, results.model)
    names: set[str] = set()
    for requirement, verdict in zip(requirements, results.requirements, strict=True):
        file, figures = Path(requirement.span.source.name).as_posix(), found(verdict, requirement.limit)
        # Servers follow a test by its name, so the line is in it only where it must be.
        name = f"{verdict.text} ({file}:{verdict.line})" if verdict.text in names else verdict.text
        names.add(name)
        case = _add(suite, "testcase", classname=model.as_posix(), name=name, file=file, line=str(verdict.line))
        lines = [f"{file}:{verdict.line}: require {verdict.text}", requirement.description, figures]
        text = "\n".join(filter(None, [*lines, *verdict.result.notes, *verdict.notes]))
        if verdict.holds:
            _add(case, "system-out", text)
        else:
            _add(case, "failure", text, message=figures, type="requirement")
    return _document(suite)


def junit_of_error(model: Path, problem: ModelError) -> str:
    suite = _suite(model, model.stem)
    _add(suite[0], "error", str(problem), message=str(problem).partition("\n")[0], type="model")
    return _document(suite)


def may_replace_blindly(path: Path) -> bool:
    """A model with errors may not have named all its inputs. None of them is empty or an earlier JUnit file."""
    try:
        # Resolved, because new/../list.csv does not exist until its folder is made.
        if not (target := path.resolve()).is_file():
            return True
        with target.open("rb") as file:
            return file.read(len(_START)) in (b"", _START.encode())
    except (OSError, ValueError, RuntimeError):
        return False


def _suite(model: Path, title: str) -> Element:
    suite = Element("testsuite", name=printable(title))
    _add(suite, "testcase", classname=model.as_posix(), name="the model can be evaluated", file=model.as_posix())
    return suite


def _add(parent: Element, tag: str, text: str = "", **attributes: str) -> Element:
    """XML cannot hold control characters, even escaped."""
    element = SubElement(parent, tag, {name: printable(value) for name, value in attributes.items()})
    element.text = "\n".join(map(printable, text.split("\n"))) or None
    return element


def _document(suite: Element) -> str:
    tags = {"tests": "testcase", "failures": "failure", "errors": "error"}
    counts = {name: str(len(list(suite.iter(tag)))) for name, tag in tags.items()}
    suite.attrib |= counts
    root = Element("testsuites", {"name": "reldsl", **counts})
    root.append(suite)
    indent(root)
    return f"{_START.splitlines()[0]}\n{tostring(root, encoding='unicode')}\n"
