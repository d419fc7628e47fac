"""How many runs are made, and in which chunks. Neither depends on the workers, so the result does not either."""

import math
from collections.abc import Iterator, Sequence
from itertools import tee

import numpy as np

from reldsl.diagnostics import Refusal
from reldsl.simulation import intervals
from reldsl.simulation.experiments import Experiment, long_run
from reldsl.simulation.plant import Plant
from reldsl.simulation.settling import Settling
from reldsl.simulation.tally import Tally
from reldsl.simulation.trials import MAX_EVENTS, Chunk, TooLong, Trial, run_chunk
from reldsl.simulation.workers import current_workers

RISK = 0.05
# Without `runs`, it goes on until the 95% interval is this share of the value, or until it has done this much work.
PRECISION, MOST_WORK = 0.01, 5e9
_FIRST_RUNS, _LEAST_RUNS = 500, 2000
_EVENTS_IN_A_WINDOW = 200
_SCOUT = 2**31


def _chunk_size(trial: Trial) -> int:
    """Enough to spread NumPy's overhead, and few enough to stay in the cache."""
    return max(50, min(8000, 400_000 // (len(trial.plant.units) + len(trial.plant.gates))))


class Campaign:
    """The runs of one experiment so far. Campaigns that ask for the same runs in turn get the same random numbers."""

    def __init__(self, experiment: Experiment, seed: int) -> None:
        self.experiment, self._seed, self._chunks = experiment, seed, 0
        self._tally: Tally | None = None
        self.rounds: list[int] = []

    @property
    def tally(self) -> Tally:
        assert self._tally is not None
        return self._tally

    def chunk_count(self, runs: int) -> int:
        return math.ceil(runs / _chunk_size(self.experiment.trial))

    def chunks(self, runs: int) -> Iterator[Chunk]:
        count, first = self.chunk_count(runs), self._chunks
        self._chunks += count
        self.rounds.append(runs)
        for place in range(count):
            yield Chunk(self.experiment.trial, self._seed, first + place, (runs + place) // count)

    def add(self, tally: Tally) -> None:
        self._tally = self._tally.merged(tally) if self._tally else tally

    def interval(self, risk: float = RISK) -> intervals.Interval:
        with np.errstate(all="ignore"):
            return self.experiment.read(self.tally, risk)

    @property
    def imprecision(self) -> float:
        """The widest arm of its intervals, as a share of the largest value."""
        found = self.interval()
        sizes = np.minimum(found.value, 1 - found.value) if self.experiment.is_probability else found.value
        size, error = float(sizes.max()), float(found.error.max())
        return 0.0 if error == 0 and not math.isnan(size) else error / size if 0 < size < math.inf else math.inf

    def runs_wanted(self, precision: float, most_work: float) -> int:
        runs, lack = self.tally.runs, min(self.imprecision / precision, 1e3)
        wanted = min(runs * lack**2 * 1.1, 30 * runs) if lack > 1 else 0
        more = min(max(wanted, _LEAST_RUNS), most_work / self.tally.work * runs) - runs
        return math.ceil(more) if more > runs / 20 else 0


def extend(orders: Sequence[tuple[Campaign, int]]) -> None:
    """Adds so many runs to each campaign."""
    workers, done, total = current_workers(), 0, sum(runs for _, runs in orders)
    owners, tasks = tee((campaign, chunk) for campaign, runs in orders for chunk in campaign.chunks(runs))
    count = sum(campaign.chunk_count(runs) for campaign, runs in orders)
    workers.progress(0, total)
    for tally, (campaign, _) in zip(workers.tallies((chunk for _, chunk in tasks), count), owners, strict=True):
        campaign.add(tally)
        workers.progress(done := done + tally.runs, total)


def conduct(
    campaigns: Sequence[Campaign], runs: int | None, precision: float = PRECISION, most_work: float = MOST_WORK
) -> None:
    extend([(one, runs or min(_FIRST_RUNS, _chunk_size(one.experiment.trial))) for one in campaigns])
    while not runs and (
        orders := [(one, more) for one in campaigns if (more := one.runs_wanted(precision, most_work))]
    ):
        extend(orders)


def window_length(plant: Plant, settling: Settling, seed: int) -> float:
    """Twice the warm-up, and long enough to be worth the start of a run."""
    length = settling.warm_up / 20
    for _ in range(4):
        trial = long_run(plant, settling._replace(warm_up=0.0, spread=0.0), length)
        scouted = run_chunk(Chunk(trial, seed, _SCOUT, 200))
        if (events := scouted.events / scouted.runs) > 10:
            if 3 * settling.warm_up * events / length > 2 * MAX_EVENTS:
                raise TooLong
            return max(2 * settling.warm_up, length * _EVENTS_IN_A_WINDOW / events)
        length *= 20 / max(events, 0.1)
    return max(2 * settling.warm_up, length)


def is_drifting(tally: Tally) -> bool:
    """Whether the second halves of the windows differ from the first by more than chance allows."""
    drift, variance = tally.sums[-1] / tally.runs, intervals.covariance(tally)[-1, -1]
    return bool(tally.nonzero[-1] >= 20 and drift**2 > 16 * variance + 1e-24)


class Unsettled(Refusal):
    def __init__(self, reason: str = "the simulated system does not settle into a long run") -> None:
        super().__init__(reason, "ask for a time with `at`, or for a range with `over`")
