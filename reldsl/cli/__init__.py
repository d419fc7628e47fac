"""The command line: one file a command."""

import io
import sys

import click

from reldsl.cli.check import check
from reldsl.cli.common import Commands
from reldsl.cli.diff import diff
from reldsl.cli.explain import explain
from reldsl.cli.export import export
from reldsl.cli.fmt import fmt
from reldsl.cli.import_ import import_
from reldsl.cli.init import init
from reldsl.cli.lsp import lsp
from reldsl.cli.report import report
from reldsl.cli.run import run
from reldsl.cli.verify import verify
from reldsl.version import __version__


@click.group(
    cls=Commands,
    commands=[run, report, check, explain, verify, init, fmt, diff, import_, export, lsp],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, message="reldsl %(version)s")
def main() -> None:
    """Compile and evaluate reliability models kept as text.

    Exit status: 0 fine; 1 a requirement fails or `verify` disagrees; 2 the input is wrong or cannot be evaluated.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A console's code page may lack a name's letters, which is no reason to lose the results.
            stream.reconfigure(errors="replace")
