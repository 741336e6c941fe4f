"""The second stage as one LP for each scenario, for what the greedy passes cannot do.

It is a scenario of `extensive` with the counts fixed. They then appear only in bounds and right-hand sides,
so each solve starts from the last one's basis, and the duals give the slopes.
"""

from concurrent.futures import ThreadPoolExecutor
from os import cpu_count
from typing import Any

import numpy as np
from scipy.sparse import block_array, csc_array, eye_array

from models import shortfall
from models.timeline import Floats, Ints
from planner.sizing.stochastic.highs import LinearProgram, Optimum
from planner.sizing.stochastic.program import EXPORTED, GRID_COST, IMPORTED, UNSERVED, Effort, Program
from planner.sizing.stochastic.recourse import Plant, Response
from planner.sizing.stochastic.scenario_set import Link

_FLOWS = 7
_CHARGE, _DISCHARGE, _STORED, _GENERATED, _UNSERVED, _IMPORTED, _EXPORTED = range(_FLOWS)
_RATED = {
    _CHARGE: shortfall.CHARGE_KW,
    _DISCHARGE: shortfall.DISCHARGE_KW,
    _STORED: shortfall.USABLE_KWH,
    _GENERATED: shortfall.GENERATOR_KW,
}


class HourlyLp:
    """Solves the second stage of a program with one type of battery and of generator, by HiGHS."""

    def __init__(self, program: Program, effort: Effort) -> None:
        self._scenarios, self._plant, self._effort = program.scenarios, Plant(program), effort
        lengths = np.unique(self._scenarios.stop - self._scenarios.start)
        self._matrices = {hours: self._matrix(hours) for hours in lengths.tolist()}
        self._bases: dict[int, Any] = {}

    def respond(self, counts: Ints, prices: Floats) -> Response:
        sizes = self._plant.sizes(counts)
        with ThreadPoolExecutor(self._effort.threads or cpu_count()) as pool:
            solved = list(pool.map(self._operate, range(len(prices)), sizes, prices))
        totals, by_size = (
            np.array(part) * self._scenarios.per_year[:, None] for part in zip(*solved, strict=True)
        )
        return Response(totals, np.einsum("sz,szc->c", by_size, self._plant.ratings))

    def _matrix(self, hours: int) -> csc_array:
        """Return the balance at the bus in each hour, and then the battery's. Columns run flow by flow."""
        into, out_of, kept = self._plant.storage
        now = eye_array(hours)
        before = eye_array(hours, k=-1) + eye_array(hours, k=hours - 1)
        bus = [-now, now, None, now, now, now, -now]
        battery = [-into * now, now / out_of, now - kept * before, None, None, None, None]
        return block_array([bus, battery], format="csc")

    def _operate(self, scenario: int, size: Floats, prices: Floats) -> tuple[Floats, Floats]:
        """Return a scenario's sums at least cost, and the derivatives of that cost by the sizes."""
        hours, span = self._scenarios.hours, self._scenarios.span(scenario)
        load_kw = hours.load_kw[span] * self._scenarios.load_factor[scenario]
        link = Link(*(values[span] for values in hours.link or np.zeros((4, span.stop))))
        made_kw, drawn_kw = np.maximum(hours.output_kw[:, span], 0), np.maximum(-hours.output_kw[:, span], 0)
        sources = size[: len(made_kw)]

        lower, upper = np.zeros((2, _FLOWS, len(load_kw)))
        for flow, rating in _RATED.items():
            upper[flow] = size[rating]
        lower[_UNSERVED] = np.maximum(load_kw - size[shortfall.INVERTER_KW], 0)
        upper[_UNSERVED] = load_kw + sources @ drawn_kw
        upper[_IMPORTED] = link.import_limit_kw
        upper[_EXPORTED] = np.minimum(link.export_limit_kw, sources @ made_kw)
        cost = self._hourly_costs(prices, link)
        unit = np.abs(cost).max() or 1.0
        deficit_kw = load_kw - sources @ hours.output_kw[:, span]
        optimum = self._solve(scenario, cost / unit, lower, upper, deficit_kw)

        # A negative reduced cost is the worth of raising a flow's upper bound, a positive one its lower.
        reduced = optimum.reduced_costs.reshape(_FLOWS, -1)
        by_upper, by_lower = np.minimum(reduced, 0), np.maximum(reduced, 0)
        slope = np.zeros(len(size))
        slope[list(_RATED.values())] = by_upper[list(_RATED)].sum(axis=1)
        slope[shortfall.INVERTER_KW] = -by_lower[_UNSERVED] @ (lower[_UNSERVED] > 0)
        slope[: len(sources)] = (
            drawn_kw @ by_upper[_UNSERVED]
            + made_kw @ (by_upper[_EXPORTED] * (upper[_EXPORTED] < link.export_limit_kw))
            - hours.output_kw[:, span] @ optimum.duals[: len(load_kw)]
        )
        return self._sums(optimum.values.reshape(_FLOWS, -1), link, len(prices)), unit * slope

    def _hourly_costs(self, prices: Floats, link: Link) -> Floats:
        cost = np.zeros((_FLOWS, len(link.import_price)))
        cost[_UNSERVED] = prices[UNSERVED]
        cost[_IMPORTED] = prices[IMPORTED] + prices[GRID_COST] * link.import_price
        cost[_EXPORTED] = prices[EXPORTED] - prices[GRID_COST] * link.export_price
        if self._plant.generated is not None:
            cost[_GENERATED] = prices[self._plant.generated]
        return cost

    def _solve(
        self, scenario: int, cost: Floats, lower: Floats, upper: Floats, deficit_kw: Floats
    ) -> Optimum:
        hours = len(deficit_kw)
        optimum = LinearProgram(
            cost=cost.ravel(),
            lower=lower.ravel(),
            upper=upper.ravel(),
            matrix=self._matrices[hours],
            row_lower=np.append(deficit_kw, np.zeros(hours)),
            row_upper=np.repeat([np.inf, 0], hours),  # what the bus has over is spilled
        ).solve(basis=self._bases.get(scenario), seconds=self._effort.seconds_left(), threads=1)
        self._bases[scenario] = optimum.basis
        return optimum

    def _sums(self, flows: Floats, link: Link, columns: int) -> Floats:
        sums = np.zeros(columns)
        sums[[UNSERVED, IMPORTED, EXPORTED]] = flows[[_UNSERVED, _IMPORTED, _EXPORTED]].sum(axis=1)
        sums[GRID_COST] = flows[_IMPORTED] @ link.import_price - flows[_EXPORTED] @ link.export_price
        if self._plant.generated is not None:
            sums[self._plant.generated] = flows[_GENERATED].sum()
        return sums
