"""Solve a two-stage sizing problem in PyPSA with HiGHS, with continuous sizes. Prints JSON last.

PEER_PYTHON benchmarks/peers/pypsa_program.py PROBLEM.npz

benchmarks/stochastic.py writes PROBLEM.npz. Its series have a row for each scenario, and its costs are per
unit and year. The time covers building and solving the network, and not importing PyPSA.
"""

import json
import logging
import sys
import warnings
from time import perf_counter, process_time

import numpy as np
import pypsa


def network(given: dict[str, np.ndarray]) -> pypsa.Network:
    load_kw, output_kw = given["load_kw"], given["output_kw"]
    years, hours = load_kw.shape
    *source_costs, battery_cost, generator_cost = given["unit_cost"]
    *most_sources, most_batteries, most_generators = given["most_units"]
    usable_kwh, charge_kw, discharge_kw, charge_efficiency, discharge_efficiency = given["battery"]
    generator_kw, cost_per_kwh = given["generator"]

    def sized(unit_kw: float, cost: float, most: float) -> dict[str, object]:
        limits = {"p_nom_extendable": True, "p_nom_max": most * unit_kw}
        return {"bus": "bus", "capital_cost": cost / unit_kw, **limits}

    grid = pypsa.Network(snapshots=range(hours))
    grid.add("Bus", "bus")
    grid.add("Load", "load", bus="bus")
    peaks_kw = output_kw.max(axis=(1, 2))
    for k, source in enumerate(zip(peaks_kw, source_costs, most_sources, strict=True)):
        grid.add("Generator", f"source {k}", **sized(*source))
    diesel = sized(generator_kw, generator_cost, most_generators)
    grid.add("Generator", "diesel", marginal_cost=cost_per_kwh, **diesel)
    unserved_price = float(given["unserved_price"])
    grid.add("Generator", "unserved", bus="bus", p_nom=2 * load_kw.max(), marginal_cost=unserved_price)
    grid.add(
        "StorageUnit",
        "battery",
        **sized(discharge_kw, battery_cost, most_batteries),
        max_hours=usable_kwh / discharge_kw,
        p_min_pu=-charge_kw / discharge_kw,
        efficiency_store=charge_efficiency,
        efficiency_dispatch=discharge_efficiency,
        cyclic_state_of_charge=True,
    )
    grid.set_scenarios({f"year {s}": 1 / years for s in range(years)})
    for s in range(years):
        grid.loads_t.p_set[f"year {s}", "load"] = load_kw[s]
        for k, peak_kw in enumerate(peaks_kw):
            grid.generators_t.p_max_pu[f"year {s}", f"source {k}"] = output_kw[k, s] / peak_kw
            grid.generators_t.p_min_pu[f"year {s}", f"source {k}"] = np.minimum(output_kw[k, s], 0) / peak_kw
    return grid


def main() -> None:
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore", FutureWarning)
    given = dict(np.load(sys.argv[1]))
    wall, cpu = perf_counter(), process_time()
    grid = network(given)
    _, condition = grid.optimize(solver_name="highs", log_to_console=False, progress=False)
    if condition != "optimal":
        sys.exit(f"PyPSA ended with {condition}")
    times = {"seconds": perf_counter() - wall, "cpu_seconds": process_time() - cpu}
    print(json.dumps({**times, "cost_per_year": grid.objective, "version": pypsa.__version__}))


if __name__ == "__main__":
    main()
