"""The Python interface."""

import os
from collections.abc import Mapping
from pathlib import Path

from reldsl.compiler import Program, compile_model
from reldsl.measures.results import Result, Results, as_html
from reldsl.syntax.reading import read_source, source_of


class Model:
    """A checked and compiled model. Get one from `load` or `loads`."""

    def __init__(self, program: Program, path: Path | None = None) -> None:
        self._program = program
        self._path = path and path.resolve()

    def __repr__(self) -> str:
        return f"<Model {self._program.graph.title!r}>"

    def _repr_html_(self) -> str:
        from reldsl.report.notebook import model_html

        return model_html(self._program)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the command line would print as warnings."""
        return tuple(map(str, self._program.warnings))

    def run(self) -> Results:
        """Evaluates each `compute` and `require`; with none, the standard measures of each `system`."""
        return self._program.run()

    def compute(self, measure: str) -> Result:
        """Evaluates one measure, written as in a model: `"reliability(station, at = 0 .. 1 y)"`."""
        return self._program.query(measure).answer()

    def report(
        self, path: str | os.PathLike[str], *, lang: str = "en", template: str | os.PathLike[str] | None = None
    ) -> Results:
        """Writes the HTML report, and returns the results of each `compute` and `require`.

        `lang` is "en" or "ru". `template` is a folder with a company's own report.html or report.css.
        """
        from reldsl.report.writing import write_report

        folder = None if template is None else Path(template)
        return write_report(self._program, self._path, Path(path), lang, folder).results


def load(path: str | os.PathLike[str], set: Mapping[str, str | float] | None = None) -> Model:
    """Reads a .rel file. `set` overrides `let` values, written as in a model: `{"pump_scale": "9000 h"}`."""
    return Model(compile_model(read_source(Path(path)), _as_text(set)), Path(path))


def loads(text: str, set: Mapping[str, str | float] | None = None) -> Model:
    """The same as `load`, for a model in a string."""
    return Model(compile_model(source_of(text, "<model>"), _as_text(set)))


@as_html.register
def _in_a_notebook(shown: Result | Results) -> str:
    from reldsl.report.notebook import result_html, results_html

    return result_html(shown) if isinstance(shown, Result) else results_html(shown)


def _as_text(overrides: Mapping[str, str | float] | None) -> dict[str, str]:
    return {
        name: str(value).lower() if isinstance(value, bool) else str(value) for name, value in (overrides or {}).items()
    }
