"""Simulate and cost designs with Microgrids.py. Run by benchmarks/kernel.py, with the peers' Python.

python microgrids_py.py FILE.npz

FILE has one year of `load`, `wind` and `pv`, and `designs` of wind kW, PV kW and battery kWh. The prices
are those of benchmarks/kernel.py.
"""

import json
import sys
from time import perf_counter

import microgrids as mg
import numpy as np


def microgrid(data: dict, wind_kw: float, pv_kw: float, battery_kwh: float) -> mg.Microgrid:
    sources = {
        "wind": mg.WindPower(wind_kw, data["wind"], investment_price=3500, om_price=100, lifetime=20),
        "pv": mg.Photovoltaic(pv_kw, data["pv"], 1200, om_price=20, lifetime=25, derating_factor=1),
    }
    battery = mg.Battery(
        battery_kwh, 350, om_price=10, lifetime_calendar=15, lifetime_cycles=3000, SoC_ini=0.5
    )
    no_generator = mg.DispatchableGenerator(0, 0, 0, 0, 0, 0, lifetime_hours=1)
    return mg.Microgrid(
        mg.Project(lifetime=25, discount_rate=0.05), data["load"], no_generator, battery, sources
    )


def main() -> None:
    data = dict(np.load(sys.argv[1]))
    seconds, npc, unserved_kwh = [], [], []
    for design in data["designs"].tolist():
        start = perf_counter()
        operation, costs = mg.simulate(microgrid(data, *design))
        seconds.append(perf_counter() - start)
        npc.append(float(costs.npc))
        unserved_kwh.append(float(operation.shed_energy))
    print(json.dumps({"seconds": min(seconds), "npc": npc, "unserved_kwh": unserved_kwh}))


if __name__ == "__main__":
    main()
