"""Reads from a measure's options whether it is simulated, and how."""

from collections.abc import Iterator
from contextlib import contextmanager

from reldsl.diagnostics import NoMethod, Refusal, error
from reldsl.measures.study import Sampling
from reldsl.signature import Arguments

SIMULATED = (
    *("reliability", "unreliability", "mttf", "reliable_life", "maintainability", "mttr"),
    *("availability", "unavailability", "min_availability", "failure_frequency", "mean_uptime", "mean_downtime"),
    *("readiness", "states", "sweep"),
)
_INSTEAD = {
    **dict.fromkeys(("hazard", "density"), "simulate `unreliability` over a short time, with `given` for a hazard"),
    **dict.fromkeys(
        ("solve", "maximize", "minimize"), "a search would chase the noise; `sweep` the simulation instead"
    ),
}


def instead_of(word: str) -> str:
    return _INSTEAD.get(word, "simulate a probability, a mean or a quantile, such as `reliability` or `mttf`")


def not_simulated(word: str, lack: NoMethod) -> Refusal:
    hint = f"{lack.hint}; or {instead_of(word)}" if lack.hint and word not in _INSTEAD else instead_of(word)
    return Refusal(f"{lack.reason}; and `{word}` cannot be simulated", hint, lack.related)


@contextmanager
def explaining_fallback(sampling: Sampling) -> Iterator[None]:
    """Whoever did not ask for a simulation should hear why there was one."""
    try:
        yield
    except Refusal as refusal:
        reason = f"{sampling.reason}; and " * bool(sampling.reason) + refusal.reason
        raise Refusal(reason, refusal.hint, refusal.related) from None


def read_sampling(word: str, arguments: Arguments, lack: NoMethod | None) -> Sampling | None:
    if arguments.given("method"):
        if word not in SIMULATED:
            raise error(f"`{word}` cannot be simulated", arguments.spans["method"], instead_of(word))
        return Sampling(arguments["runs"], arguments["seed"], arguments["step"])
    for name in filter(arguments.given, ("runs", "seed", "step")):
        raise error(f"`{name}` is for a simulation", arguments.spans[name], "add `method = simulate`, or remove it")
    return Sampling(reason=lack.reason) if lack else None
