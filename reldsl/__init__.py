"""A compiler for reliability models kept as text. The names in `__all__` are public; every submodule is private."""

from reldsl.api import Model, load, loads
from reldsl.diagnostics import ModelError
from reldsl.measures.results import Cut, Result, Results, Verdict
from reldsl.version import __version__

__all__ = ["Cut", "Model", "ModelError", "Result", "Results", "Verdict", "__version__", "load", "loads"]
