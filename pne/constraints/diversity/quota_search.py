"""Choosing the quotas of l-diversity: by descent, and exactly. Rows are sorted by colour."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from pne.arrays import Bools, Floats, Ints
from pne.constraints.diversity.gate_flow import GateFlow, gate_flow
from pne.constraints.diversity.quotas import Quotas
from pne.constraints.highs import Program, solve_program
from pne.interrupts import checkpoint

_MOST_FLOWS = 400
_PARTNERS = 12
_AMOUNTS = 12
_NEGLIGIBLE = 1e-5
_ASCENT_STEPS = 150


class Plan(NamedTuple):
    """Quotas, and the optimal flow under them."""

    quotas: Ints
    flow: GateFlow


class QuotaSearch:
    """The Partition problem for one cost matrix. `least` is 1 if no cluster may be empty."""

    def __init__(self, costs: Floats, starts: Ints, rules: Quotas, least: int) -> None:
        self.costs, self.starts, self.rules, self.least = costs, starts, rules, least

    def plan(self, quotas: Ints, warm: GateFlow | None) -> Plan:
        """Solve the flow for allowed quotas."""
        duals = (warm.prices, warm.tolls) if warm else (None, None)
        flow = gate_flow(self.costs, self.starts, quotas, self.rules.floors(quotas), *duals)
        assert flow is not None, "allowed quotas admit an assignment"
        return Plan(quotas, flow)

    def _neighbours(self, plan: Plan, step: int) -> Ints:
        slope = float(self.rules.l) * plan.flow.prices - plan.flow.tolls.sum(axis=0)
        order, k = np.argsort(slope), len(slope)
        units = np.vstack([np.eye(k, dtype=np.int64), np.zeros(k, dtype=np.int64)])
        takers, givers = units[[*order[:_PARTNERS], k]], units[[*order[-_PARTNERS:], k]]
        # Under a fractional l, only some amounts waste no point on rounding, so try several.
        amounts = step + np.arange(min(self.rules.l.denominator, _AMOUNTS))
        shifts = np.multiply.outer(amounts, takers[:, None] - givers[None])
        moved = plan.quotas + shifts.reshape(-1, k)
        kept: Ints = moved[(moved.min(axis=1) >= self.least) & self.rules.allowed(moved)]
        return kept

    def descend(self, best: Plan) -> Plan:
        """Shift quota between clusters while that pays.

        The flow's cost is convex in the quotas and floors, so each flow's duals bound the cost
        of all other quotas from below. Only a neighbour that no bound rules out is solved.
        """
        rules, seen = self.rules, [best]
        step = 1 << max(0, (rules.n // (64 * len(best.quotas))).bit_length() - 1)
        while step and len(seen) < _MOST_FLOWS:
            options = self._neighbours(best, step)
            recent = seen[-40:]
            quotas = np.array([plan.quotas for plan in recent])
            prices = np.array([plan.flow.prices for plan in recent])
            tolls = np.array([plan.flow.tolls.sum(axis=0) for plan in recent])
            base = np.array([plan.flow.cost for plan in recent])
            base -= (prices * rules.floors(quotas) - tolls * quotas).sum(axis=1)
            bounds = (base + rules.floors(options) @ prices.T - options @ tolls.T).max(axis=1)
            if bounds.min() >= best.flow.cost - _NEGLIGIBLE * abs(best.flow.cost):
                step //= 2
                continue
            seen.append(self.plan(options[bounds.argmin()], best.flow))
            if seen[-1].flow.cost < best.flow.cost:
                best = seen[-1]
        return best

    def lagrangian(self, plan: Plan) -> tuple[float, Floats]:
        """Return a lower bound, and what using each arc (row, cluster) would add to it.

        Prices the constraints "a colour is at most 1/l of a cluster", starting from the flow's
        tolls and climbing by Polyak's subgradient steps.
        """
        l, k = float(self.rules.l), self.costs.shape[1]
        colors = np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))

        def priced(tolls: Floats) -> Floats:
            arcs: Floats = self.costs + (tolls - tolls.sum(axis=0) / l).take(colors, 0)
            return arcs

        tolls = best_tolls = plan.flow.tolls
        best, pace, heading = -np.inf, 1.0, np.zeros_like(tolls)
        for _ in range(_ASCENT_STEPS if self.costs.size < 200_000 else _ASCENT_STEPS // 5):
            checkpoint()
            arcs = priced(tolls)
            labels = arcs.argmin(axis=1)
            bound = float(arcs[np.arange(len(arcs)), labels].sum())
            if bound > best:
                best, best_tolls = bound, tolls
            else:
                pace *= 0.96
            counts = np.bincount(colors * k + labels, minlength=tolls.size).reshape(-1, k)
            heading = counts - counts.sum(axis=0) / l + 0.6 * heading
            heading[(tolls <= 0) & (heading < 0)] = 0
            if bound >= plan.flow.cost or not heading.any():
                break
            stride = pace * (plan.flow.cost - best) / (heading**2).sum()
            tolls = np.maximum(tolls + stride * heading, 0)
        arcs = priced(best_tolls)
        nearest = self.costs.min(axis=1, keepdims=True)
        if nearest.sum() > best:
            return float(nearest.sum()), self.costs - nearest
        return best, arcs - arcs.min(axis=1, keepdims=True)

    def prove(self, best: Plan, bound: float, extra: Floats, nodes: int) -> tuple[Plan, float]:
        """Return the optimal plan and its gap, by a MILP over the arcs that could still pay."""
        # Imported here because it takes longer than the rest of the package.
        from scipy import sparse

        (n, k), gap = self.costs.shape, best.flow.cost - bound
        everyone, colors = np.arange(n), len(self.starts) - 1
        usable: Bools = extra <= gap * (1 + 1e-9)
        usable[everyone, best.flow.labels] = True
        rows, clusters = usable.nonzero()
        gates = (np.searchsorted(self.starts, rows, "right") - 1) * k + clusters
        arcs = np.arange(len(rows))

        def sums_by(groups: Ints, count: int) -> sparse.csr_array:
            return sparse.csr_array((np.ones(len(arcs)), (groups, arcs)), shape=(count, len(arcs)))

        # The leanest ratio among possible quotas gives the same floors, with small coefficients.
        possible = np.arange(1, self.rules.commonest + 1)
        floors = self.rules.floors(possible)
        leanest = int(np.argmin(floors / possible))
        ratio = Fraction(int(floors[leanest]), leanest + 1)
        unit = sparse.eye_array(k)
        # Columns: arcs, quotas, floors. Whole quotas and floors make the arcs a plain flow.
        blocks: list[list[Any]] = [
            [sums_by(rows, n), None, None],
            [sums_by(gates, colors * k), -sparse.vstack([unit] * colors), None],
            [-sums_by(clusters, k), None, unit],
            [None, ratio.numerator * unit, -ratio.denominator * unit],
        ]
        others = (colors + 2) * k
        change = self.costs[rows, clusters] - self.costs[rows, best.flow.labels[rows]]
        scale = gap / 1e3
        program = Program(
            costs=np.concatenate([change / scale, np.zeros(2 * k)]),
            matrix=sparse.csc_array(sparse.block_array(blocks), dtype=np.float64),
            row_lower=np.repeat([1.0, -np.inf], [n, others]),
            row_upper=np.repeat([1.0, 0.0], [n, others]),
            lower=np.repeat([0.0, self.least, 0.0], [len(arcs), k, k]),
            upper=np.repeat([1.0, self.rules.commonest, n], [len(arcs), k, k]),
            whole=np.repeat([False, True], [len(arcs), 2 * k]),
        )
        outcome = solve_program(program, nodes)
        if outcome.values is None:
            return best, gap
        incumbent = best.flow.cost
        quotas = np.rint(outcome.values[-2 * k : -k]).astype(np.int64)
        if self.rules.allowed(quotas):
            best = min(best, self.plan(quotas, best.flow), key=lambda plan: plan.flow.cost)
        if outcome.proven:
            return best, 0.0
        bound = max(bound, incumbent + scale * outcome.bound)
        return best, max(best.flow.cost - bound, 0.0)
