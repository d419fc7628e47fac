"""Series and parallel steps. Each evaluates all the blocks of one kind, depth and number of members together."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reldsl.diagnostics import counted
from reldsl.logspace import LARGEST, Array, Indices, Survival, log_complement, log_sum, weighted
from reldsl.numeric.plan import Moments, Runner, Step, Values

# So many members may be taken one by one, each for all the blocks of a step at once.
FEW_MEMBERS = 12


@dataclass(frozen=True, eq=False)
class Combination(Step, Runner):
    """Blocks of independent members. It has no parameters, so it is its own runner."""

    # Both are members × blocks: the row of each member, and how many equal copies of it there are.
    members: Indices
    quantities: Array

    def bind(self, values: Values) -> Runner:
        return self

    def settle(self, table: Survival, moments: Moments, hazard: bool) -> Survival:
        return self.run(table, moments, hazard)

    @property
    def has_plain_form(self) -> bool:
        return False

    def count_copies(self, copies: Array) -> None:
        copies[self.rows] = (copies[self.members] * self.quantities).sum(axis=0)

    @property
    def is_redundant(self) -> bool:
        return not isinstance(self, Series)

    @property
    def width(self) -> int:
        return self.members.size

    @cached_property
    def _copies(self) -> Array | None:
        return None if (self.quantities == 1).all() else self.quantities[:, :, None, None]

    def _blocks(self, kind: str) -> str:
        members = counted(len(self.members), "distinct member")
        return f"a {kind} block of {members}" if self.size == 1 else f"{self.size:,} blocks, each a {kind} of {members}"

    def _log_copies(self, terms: Array) -> Array:
        return terms if self._copies is None else terms + np.log(self._copies)

    def _all_and_any(self, log_each: Array, log_opposite: Array) -> tuple[Array, Array]:
        """The logarithms of the probability that every member is in some state, and that one or more are not."""
        terms = log_each[self.members]
        log_all = np.maximum((terms if self._copies is None else terms * self._copies).sum(axis=0), -LARGEST)
        log_all[np.isneginf(terms).any(axis=0)] = -np.inf
        log_any = log_complement(log_all)
        # So close to 1, the product has lost the members' complements; their sum is then the answer.
        rare = log_all > -1e-280
        if rare.any():
            log_any[rare] = log_sum(self._log_copies(log_opposite[self.members])[:, rare])
        return log_all, log_any


class Series(Combination):
    @property
    def has_plain_form(self) -> bool:
        return True

    def run_plain(self, table: Array, moments: Moments) -> Array:
        each = table.take(self.members, axis=-1)
        found: Array = (each if self._copies is None else each**self.quantities).prod(axis=-2)
        return found

    def run(self, table: Survival, moments: Moments, hazard: bool) -> Survival:
        log_h = log_sum(self._log_copies(table.log_hazard[self.members])) if hazard else None
        return Survival(*self._all_and_any(table.log_r, table.log_q), log_h)

    def describe(self) -> str:
        return f"{self._blocks('series')}: the product of their R"


class Parallel(Combination):
    @property
    def has_plain_form(self) -> bool:
        return True

    def run_plain(self, table: Array, moments: Moments) -> Array:
        if self._copies is not None or len(self.members) > FEW_MEMBERS:
            log_q = np.log1p(-np.minimum(table.take(self.members, axis=-1), 1.0))
            by_logs: Array = -np.expm1((log_q * self.quantities).sum(axis=-2))
            return by_logs
        found: Array = table.take(self.members[0], axis=-1)
        for rows in self.members[1:]:
            found += (1 - found) * table.take(rows, axis=-1)
        return found

    def run(self, table: Survival, moments: Moments, hazard: bool) -> Survival:
        log_q, log_r = self._all_and_any(table.log_q, table.log_r)
        return Survival(log_r, log_q, self._hazard(table, log_r) if hazard else None)

    def _hazard(self, table: Survival, log_r: Array) -> Array:
        """Each member's hazard, weighted by the chance that it alone works, given that the block does."""
        each_r, each_q = table.log_r[self.members], table.log_q[self.members]
        all_q = each_q if self._copies is None else each_q * self._copies
        others_failed = np.zeros_like(all_q)
        others_failed[1:] += np.cumsum(all_q[:-1], axis=0)
        others_failed[:-1] += np.cumsum(all_q[:0:-1], axis=0)[::-1]
        if self._copies is not None:
            others_failed += np.where(self._copies > 1, each_q * (self._copies - 1), 0.0)
        # Far in the tail log R has no digits left for the ratios, so they are taken against the best member first.
        best = each_r.max(axis=0)
        against_best = self._log_copies(each_r - best)
        share = against_best - np.where(best < -100, log_sum(against_best), log_r - best)
        log_h = log_sum(weighted(share + others_failed, table.log_hazard[self.members]))
        return np.where(np.isneginf(log_r), -np.inf, log_h)

    def describe(self) -> str:
        return f"{self._blocks('parallel')}: the product of their Q"
