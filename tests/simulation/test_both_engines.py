"""Random models through the plans and through the simulation. RELDSL_MODELS=FIRST:END runs other seeds."""

import os
from contextlib import suppress

from random_models import random_model

from reldsl.compiler import compile_model
from reldsl.diagnostics import ModelError, Source
from reldsl.measures.study import Sampling
from reldsl.measures.verification import verify

SEEDS = range(*map(int, os.environ.get("RELDSL_MODELS", "0:40").split(":")))


def compare(seed, runs=2000):
    text, measures = random_model(seed)
    with suppress(ModelError):
        program = compile_model(Source("random.rel", text), {})
        for measure in measures:
            with suppress(ModelError):
                query = program.query(measure)
                if not any(study.options.sampling for study in query.study.studies):
                    yield from verify("", {measure: query}, Sampling(runs, seed)).comparisons


def test_the_engines_agree_on_random_models(monkeypatch):
    monkeypatch.setattr("reldsl.simulation.campaign._EVENTS_IN_A_WINDOW", 20)
    agreed = 0
    for seed in SEEDS:
        found = list(compare(seed))
        agreed += sum(one.verdict == "agrees" for one in found)
        # One measure in a thousand disagrees by chance. A fault does so again with ten times the runs.
        if any(one.verdict == "disagrees" for one in found):
            again = [one for one in compare(seed, 20_000) if one.verdict == "disagrees"]
            assert not again, f"seed {seed}:\n{random_model(seed)[0]}"
    assert agreed > 2 * len(SEEDS)
