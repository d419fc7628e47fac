"""What the commands share: their options, and how errors become an exit status."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from reldsl.compiler import Program, compile_model
from reldsl.diagnostics import ModelError, render
from reldsl.measures.results import Results
from reldsl.syntax.reading import read_source

REQUIREMENT_FAILS, BAD_INPUT, INTERRUPTED = 1, 2, 130

_COLOURS = {"error": "red", "warning": "yellow", "note": "cyan", "help": "green"}


class Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except ModelError as problem:
            complain(str(problem))
        except MemoryError:
            complain("error: there is not enough memory for this model\n  help: ask for fewer `points` or `levels`")
        except KeyboardInterrupt:
            # Click would exit with 1, which here means a verdict.
            ctx.exit(INTERRUPTED)
        ctx.exit(BAD_INPUT)


def complain(diagnostics: str) -> None:
    def coloured(found: re.Match[str]) -> str:
        return found[1] + click.style(f"{found[2]}:", fg=_COLOURS[found[2]], bold=True)

    click.echo(re.sub(r"(?m)^(|  |\S.*?:\d+:\d+: )(error|warning|note|help):", coloured, diagnostics), err=True)


def _overrides(context: click.Context, option: click.Parameter, settings: Sequence[str]) -> dict[str, str]:
    overrides = {}
    for setting in settings:
        name, equals, value = (part.strip() for part in setting.partition("="))
        if not (name and equals and value):
            raise click.BadParameter(f"{setting!r} is not NAME=VALUE; write it like --set 'pump_scale=9000 h'")
        if name in overrides:
            raise click.BadParameter(f"{name!r} is set twice; keep one of the two")
        overrides[name] = value
    return overrides


model_argument = click.argument("model", type=click.Path(path_type=Path, readable=False))
set_option = click.option(
    "--set",
    "overrides",
    multiple=True,
    metavar="NAME=VALUE",
    callback=_overrides,
    help="Override a `let`, as in --set 'pump_scale=9000 h'. May be repeated.",
)


def compile_file(path: Path, overrides: dict[str, str]) -> Program:
    program = compile_model(read_source(path), overrides)
    if program.warnings:
        complain(render(program.warnings))
    return program


def exit_with_verdict(results: Results) -> None:
    if not all(verdict.holds for verdict in results.requirements):
        click.get_current_context().exit(REQUIREMENT_FAILS)
