"""The steps for structures that are not series-parallel: a decision diagram over independent members, and `not`."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from reldsl.diagnostics import counted
from reldsl.logspace import Array, Survival, balanced
from reldsl.numeric.diagram import LOGARITHMS, PLAIN, Algebra, Deferred, Diagram
from reldsl.numeric.plan import Moments
from reldsl.numeric.structures import Combination

_VALUES_AT_ONCE = 2**22
_UNDERFLOW = -640.0
# In logarithms f/R is a difference, which has eight digits left down to this log R.
_DEEPEST = -1e-8 / float(np.finfo(np.longdouble).eps)


@dataclass(frozen=True, eq=False)
class Decisions(Combination):
    deferred: Deferred
    reason: str

    @property
    def diagram(self) -> Diagram:
        return self.deferred.diagram

    @property
    def method(self) -> str:
        return "decision diagram"

    @property
    def tolerance(self) -> float:
        return 1e-15 * (4 + len(self.members))

    @property
    def width(self) -> int:
        return self.members.size

    @property
    def cost(self) -> float:
        return self.size * (len(self.members) + self.diagram.size / 6)

    def describe(self) -> str:
        size = f"{counted(self.diagram.size - 2, 'node')} over {counted(len(self.members), 'member')}"
        return f"{counted(self.size, 'block')}: a decision diagram of {size}, because {self.reason}"

    def run(self, table: Survival, moments: Moments, hazard: bool) -> Survival:
        members = Survival(
            *(logs[self.members].reshape(len(self.members), -1) for logs in table[: 2 + hazard] if logs is not None)
        )
        logs = np.array([members.log_r, members.log_q, *([members.log_density] if hazard else [])])
        found = np.log(self._solve(np.exp(logs), PLAIN))
        # Plain numbers are several times quicker, so logarithms are kept for where those run out.
        may_underflow = np.where(logs > -np.inf, np.minimum(logs, 0.0), 0.0).sum(axis=(0, 1)) < _UNDERFLOW
        is_beyond = may_underflow & ~(found > _UNDERFLOW).all(axis=0)
        if hazard:
            found[2] -= found[0]
        if is_beyond.any():
            precise: Any = logs[:, :, is_beyond].astype(np.longdouble)
            if hazard:
                own = members.log_hazard[:, is_beyond]
                precise[2] = np.where(np.isnan(own), precise[2], precise[0] + own)
            exact = self._solve(precise, LOGARITHMS)
            if hazard:
                exact[2] = np.where(exact[0] < _DEEPEST, np.nan, exact[2] - exact[0])
            found[:, is_beyond] = exact
        if hazard:
            found[2, np.isneginf(found[0])] = -np.inf
        return balanced(*found.reshape(len(found), self.size, *moments.offset.shape))

    def _solve(self, members: Array, algebra: Algebra) -> Array:
        """From (R, Q and perhaps f) × members × columns to the same for the whole."""
        diagram, found = self.diagram, np.empty((len(members), members.shape[-1]), dtype=members.dtype)
        at_once = max(1, _VALUES_AT_ONCE // diagram.size)
        for first in range(0, members.shape[-1], at_once):
            r, q, *density = members[:, :, first : first + at_once]
            chances = diagram.chances(r, q, algebra)
            found[:2, first : first + at_once] = chances[diagram.root]
            if density:
                own = density[0][diagram.variables[diagram.level_of]] if diagram.size > 2 else algebra.zero
                failing = np.full_like(chances[:, 0], algebra.zero)
                diagram.fill(failing, r, q, algebra, algebra.times(own, diagram.criticalities(chances, r, q, algebra)))
                found[2, first : first + at_once] = failing[diagram.root]
        return found


class Negation(Combination):
    def run(self, table: Survival, moments: Moments, hazard: bool) -> Survival:
        rows = self.members[0]
        return Survival(table.log_q[rows], table.log_r[rows], np.full_like(table.log_r[rows], np.nan))

    def describe(self) -> str:
        return f"{counted(self.size, 'negation')}: R and Q change places"
