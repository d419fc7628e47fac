"""The files that `run` writes besides what it prints."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from reldsl.compiler import Program
from reldsl.diagnostics import Log, ModelError, error
from reldsl.files import make_folder, refuse_overwriting, write_output
from reldsl.measures.results import Results
from reldsl.report.junit import junit_of_error, junit_of_results, may_replace_blindly
from reldsl.report.spreadsheets import csv_files


def write_files(model: Path, program: Program, results: Results, junit: Path | None, folder: Path | None) -> None:
    """None is written if one of them would overwrite an input."""
    files = {folder / name: text for name, text in csv_files(results).items()} if folder else {}
    for path in files:
        hint = "give --csv a folder of its own"
        refuse_overwriting(path, "a CSV file", model, program.graph.inputs, hint)
        if junit and junit.absolute() == path.absolute():
            raise error(f"--junit and --csv would both write {path}", None, hint)
    if junit:
        refuse_overwriting(junit, "the JUnit file", model, program.graph.inputs)
        files[junit] = junit_of_results(model, results, program.requirements)
    for path, text in files.items():
        make_folder(path.parent)
        write_output(path, text)


@contextmanager
def errors_as_junit(model: Path, junit: Path | None) -> Iterator[None]:
    """Otherwise a CI server would show no tests, or those of an earlier run."""
    try:
        yield
    except ModelError as problem:
        if not junit:
            raise
        log = Log()
        with log:
            raise
        with log:
            if not may_replace_blindly(junit):
                title = f"{junit} is left as it is, because reldsl did not write it and the model may need it"
                raise error(title, None, "give the JUnit file another name") from None
            make_folder(junit.parent)
            write_output(junit, junit_of_error(model, problem))
        raise ModelError(dict.fromkeys(log.diagnostics)) from None
