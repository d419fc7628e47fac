"""A compiler for reliability models kept as text. The names in `__all__` are public; every submodule is private."""

from reldsl.startup import collector_paused

# Imports make many objects and free none, so the collector would take a fifth of their time for nothing.
with collector_paused():
    from reldsl.api import Model, load, loads
    from reldsl.diagnostics import ModelError
    from reldsl.measures.results import Cut, Result, Results, Verdict
    from reldsl.version import __version__

__all__ = ["Cut", "Model", "ModelError", "Result", "Results", "Verdict", "__version__", "load", "loads"]
