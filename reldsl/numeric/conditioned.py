"""The step for a structure in which a few members share a Markov chain, while the rest is independent of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reldsl.diagnostics import counted
from reldsl.logspace import Array, Indices, Survival, balanced
from reldsl.numeric.chain_shape import Entries
from reldsl.numeric.chains import ChainRunner, Chains
from reldsl.numeric.plan import Moments, Values, View


@dataclass(frozen=True, eq=False)
class Conditioned(Chains):
    """One block. A *case* says which of the chain's members are up, one bit each."""

    case_of_state: Indices
    # For each case, the row of the structure with those members held up and the others down.
    case_rows: Indices

    def bind(self, values: Values) -> ChainRunner:
        return _ConditionedRunner(self, values.slots)

    @property
    def width(self) -> int:
        return self.shape.size * len(self.case_rows) // 8 + 1

    @property
    def is_redundant(self) -> bool:
        return True

    def describe(self) -> str:
        return f"{super().describe()}; it weights the {counted(len(self.case_rows), 'case')} of the structure"


class _ConditionedRunner(ChainRunner):
    def __init__(self, step: Conditioned, slots: Array) -> None:
        super().__init__(step, slots)
        self._case_of, self._rows = step.case_of_state, step.case_rows
        self._is_case = np.eye(len(self._rows))[self._case_of]

    def run(self, table: Survival, moments: Moments, hazard: bool) -> Survival:
        jobs, places = self._jobs(moments)
        states, place = self._evolution.at(jobs)
        chances = states.rows.moves[0]
        of_cases = chances @ self._is_case
        if jobs.view is View.SETTLED_BETWEEN and place is not None:
            self._take_down(of_cases, chances, jobs, self._evolution.checks_ending(place))
        weights = np.moveaxis(of_cases[places], -1, 0)
        cases = Survival(*(logs[self._rows] for logs in table[: 2 + hazard] if logs is not None))
        up, down = np.exp(cases.log_r), np.exp(cases.log_q)
        log_up, log_down = (np.log((weights * own).sum(axis=0))[None] for own in (up, down))
        if not hazard:
            return balanced(log_up, log_down)
        # It goes down through the rest while the case stays, or through a change of case.
        rates = self._rates[0 if place is None else self._evolution.mode_of(place), jobs.vectors]
        flows = np.einsum("js,sc,jsd->cdj", chances, self._is_case, rates, optimize=True)[:, :, places]
        falls = np.where(down[None] < up[:, None], down[None] - down[:, None], up[:, None] - up[None])
        failing = np.where(weights > 0, weights * np.exp(cases.log_density), 0.0).sum(axis=0)
        failing += (flows * np.maximum(falls, 0.0)).sum(axis=(0, 1))
        return balanced(log_up, log_down, np.where(log_up > -np.inf, np.log(failing) - log_up, -np.inf))

    def _into_cases(self, entries: Entries, mode: int) -> Array:
        """Vectors × states × cases: each entry leads to the case of what is up both before it and after it."""
        both = self._case_of[entries.source] & self._case_of[entries.target]
        found: Array = entries._replace(target=both).dense(self._weights[mode], self._shape.size, len(self._rows))[0]
        return found

    @cached_property
    def _rates(self) -> Array:
        return np.array([self._into_cases(self._shape.rates, mode) for mode in range(len(self._weights))])

    def _take_down(self, of_cases: Array, chances: Array, jobs: Moments, checks: Array) -> None:
        """Applies what the checks that fall due take down, but not what they bring back."""
        for mode, event in np.unique(checks[checks[:, 1] >= 0], axis=0).astype(np.intp):
            due = (checks == (mode, event)).all(axis=1)
            leads = self._into_cases(self._shape.events[event], mode)[jobs.vectors[due]]
            of_cases[due] = np.einsum("js,jsc->jc", chances[due], leads)
