import json
from pathlib import Path
from typing import Any

import click

from reldsl.cli.common import BAD_INPUT, compile_file, complain, models_argument, set_option
from reldsl.compiler import compile_model
from reldsl.diagnostics import Log, ModelError, Span, printable
from reldsl.measures.results import JSON_FORMAT
from reldsl.syntax.reading import read_source


@click.command()
@models_argument
@click.option("--json", "as_json", is_flag=True, help="Print the diagnostics as JSON.")
@set_option
def check(models: tuple[Path, ...], as_json: bool, overrides: dict[str, str]) -> None:
    """Report what is wrong with each model. Evaluates nothing."""
    if as_json:
        entries = [_entry(model, overrides) for model in models]
        click.echo(json.dumps({"format": JSON_FORMAT, "models": entries}, indent=1))
        fine = [entry["ok"] for entry in entries]
    else:
        fine = [_is_fine(model, overrides) for model in models]
    if not all(fine):
        click.get_current_context().exit(BAD_INPUT)


def _is_fine(model: Path, overrides: dict[str, str]) -> bool:
    try:
        compile_file(model, overrides)
    except ModelError as problem:
        complain(str(problem))
        return False
    click.echo(printable(f"{model}: ok"))
    return True


def _entry(model: Path, overrides: dict[str, str]) -> dict[str, Any]:
    log = Log()
    with log:
        program = compile_model(read_source(model), overrides)
        log.diagnostics += [*program.notes, *program.warnings]
    diagnostics = [
        {"severity": one.severity, "message": one.title, **_place(one.span), "help": one.hint}
        | {"related": [{"message": label.text, **_place(label.span)} for label in one.related]}
        for one in log.diagnostics
    ]
    return {"file": str(model), "ok": not log.failed, "diagnostics": diagnostics}


def _place(span: Span | None) -> dict[str, object]:
    if span is None:
        return dict.fromkeys(("file", "line", "column", "end_line", "end_column"))
    end = span._replace(start=span.end)
    start = {"file": span.source.name, "line": span.line, "column": span.column}
    return {**start, "end_line": end.line, "end_column": end.column}
