"""What the commands share: their options, and how errors become an exit status."""

import os
import re
import sys
import traceback
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from reldsl.compiler import Program, compile_model
from reldsl.diagnostics import ModelError, printable, render
from reldsl.measures.results import Results
from reldsl.syntax.reading import read_source

REQUIREMENT_FAILS, BAD_INPUT, INTERRUPTED, PIPE_CLOSED = 1, 2, 130, 141

_COLOURS = {"error": "red", "warning": "yellow", "note": "cyan", "help": "green"}


class Commands(click.Group):
    """Left to itself, Click or Python would exit with 1 on any trouble, and here 1 means a verdict."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except ModelError as problem:
            complain(str(problem))
        except MemoryError:
            complain("error: there is not enough memory for this model\n  help: ask for fewer `points` or `levels`")
        except KeyboardInterrupt:
            ctx.exit(INTERRUPTED)
        except BrokenPipeError:
            _drop_output()
            ctx.exit(PIPE_CLOSED)
        except OSError as problem:
            _drop_output()
            complain(printable(f"error: input or output failed: {problem}"))
        except (click.ClickException, click.Abort, click.exceptions.Exit):
            raise
        except Exception as problem:
            place = traceback.extract_tb(problem.__traceback__)[-1]
            complain(printable(f"error: internal fault at {Path(place.filename).name}:{place.lineno}: {problem!r}"))
            complain("  help: this is a bug in reldsl, not in the model; please report it with the model")
        ctx.exit(BAD_INPUT)


def _drop_output() -> None:
    """What is still buffered would fail again when Python exits."""
    with suppress(OSError):
        descriptor = sys.stdout.fileno()
        os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)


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
models_argument = click.argument(
    "models", metavar="MODEL...", nargs=-1, required=True, type=click.Path(path_type=Path, readable=False)
)
output_option = click.option(
    "-o", "--output", type=click.Path(path_type=Path, readable=False), required=True, help="Where to write it."
)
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
    for remarks in (program.notes, program.warnings):
        if remarks:
            complain(render(remarks))
    return program


def exit_with_verdict(results: Results) -> None:
    if not all(verdict.holds for verdict in results.requirements):
        click.get_current_context().exit(REQUIREMENT_FAILS)
