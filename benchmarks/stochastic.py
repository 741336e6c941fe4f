"""Time the stochastic program on 1 to 1,000 years, and compare it with PyPSA.

python benchmarks/stochastic.py CASE [--model NAME] [--peer-python PATH] [--quick]

CASE has turbines or arrays and one battery, and no generator, grid or ageing. It is solved as it is, and as
"priced": with a diesel set and a price on unserved energy, which PyPSA can state, and in units a thousandth
the size, since PyPSA's sizes are continuous. PATH is a Python that has pypsa and highspy. --quick leaves out
PyPSA's three years, which take minutes. Times cover the program and the replay, and no imports or weather.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from time import perf_counter, process_time

import numpy as np

from models.timeline import HOURS_PER_YEAR, Timeline
from planner.case import Case, load_case
from planner.sizing.problem import Problem
from planner.sizing.stochastic.method import program_on_years, size_on_years
from planner.studies.common.context import StudyContext

PEER_SCRIPT = Path(__file__).parent / "peers" / "pypsa_program.py"
PARTS = 1000
PER_UNIT = ("capital", "replacement", "om_per_year", "capacity_kwh", "max_charge_kw", "max_discharge_kw")
DIESEL = {"rated_kw": 0.1, "fuel_l_per_kwh": 0.3, "fuel_price": 1.5, "capital": 70, "life_years": 15}


def priced(case: Case) -> Case:
    changes = {
        "generators.diesel": DIESEL | {"count": [0, 100_000]},
        "reliability": {"max_unserved_fraction": 1, "unserved_price": 5},
    }
    for key, table in case.components.values():
        changes[f"{key}.count"] = [PARTS * count for count in table.count_range]
        changes |= {f"{key}.{name}": value / PARTS for name, value in table if name in PER_UNIT and value}
    return case.with_changes(changes)


def first_years(timeline: Timeline, years: int, *, parts: int = 1) -> Timeline:
    """Return years of exactly 8760 hours, since PyPSA's scenarios are all of one length."""
    hours = years * HOURS_PER_YEAR
    return replace(
        timeline,
        load_kw=timeline.load_kw[:hours],
        output_kw={name: kw[:hours] / parts for name, kw in timeline.output_kw.items()},
        year_edges=HOURS_PER_YEAR * np.arange(years + 1),
    )


def row(who: str, years: int, seconds: float, cpu_seconds: float, npc: float, rest: str = "") -> None:
    print(f"{who:16}{years:6,}{seconds:9.2f}{cpu_seconds:8.2f}{npc:12,.0f}{rest}", flush=True)


def timed(who: str, problem: Problem) -> tuple[float, float, float]:
    wall, cpu = perf_counter(), process_time()
    program = size_on_years(problem).program
    assert program and program.proven
    result = perf_counter() - wall, process_time() - cpu, program.npc
    row(who, problem.timeline.years, *result, f"{program.gap:9.1e}{program.cuts:6}")
    return result


def peer(python: str, problem: Problem) -> tuple[float, float, float]:
    program, annuity = program_on_years(problem), problem.finance.annuity_factor
    hours, years = program.scenarios.hours, problem.timeline.years
    (battery,), (generator,) = problem.system.batteries, problem.system.generators
    powers_kw = battery.max_charge_kw, battery.max_discharge_kw
    efficiencies = battery.charge_efficiency, battery.discharge_efficiency
    with tempfile.TemporaryDirectory() as folder:
        np.savez(
            file := Path(folder) / "problem.npz",
            load_kw=hours.load_kw.reshape(years, -1),
            output_kw=hours.output_kw.reshape(len(hours.output_kw), years, -1),
            unit_cost=program.unit_cost / annuity,
            most_units=problem.space.high,
            battery=[battery.capacity_kwh * (1 - battery.min_soc), *powers_kw, *efficiencies],
            generator=[generator.rated_kw, generator.fuel_price * generator.fuel_l_per_kwh],
            unserved_price=problem.finance.unserved_price * problem.system.inverter_efficiency,
        )
        answer = json.loads(subprocess.check_output([python, PEER_SCRIPT, file]).splitlines()[-1])
    result = answer["seconds"], answer["cpu_seconds"], answer["cost_per_year"] * annuity
    row(f"PyPSA {answer['version']}", years, *result)
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("case")
    parser.add_argument("--model", default="markov")
    parser.add_argument("--peer-python")
    parser.add_argument("--quick", action="store_true")
    options = parser.parse_args()
    case = load_case(options.case, {"study.years": 1000})
    timeline = StudyContext(case, [options.model]).scenario(options.model).timeline

    def priced_problem(years: int) -> Problem:
        return Problem(priced(case), first_years(timeline, years, parts=PARTS))

    size_on_years(priced_problem(1))  # loads the compiled kernels
    print(f"{'Problem':16}{'Years':>6}{'Seconds':>9}{'CPU':>8}{'NPC':>12}{'Gap':>9}{'Cuts':>6}")
    for years in (10, 100, 1000):
        timed("as it is", Problem(case, first_years(timeline, years)))
    ours = {years: timed("priced", priced_problem(years)) for years in (1, 3, 10, 100, 1000)}
    peak_bytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )
    print(f"Peak memory of the process, the weather included: {peak_bytes / 1e9:.2f} GB")
    for years in [1, 3][: 1 if options.quick else 2] if options.peer_python else []:
        seconds, cpu_seconds, npc = peer(options.peer_python, priced_problem(years))
        our_seconds, our_cpu_seconds, our_npc = ours[years]
        print(
            f"  {seconds / our_seconds:.0f} times as long ({cpu_seconds / our_cpu_seconds:.0f} in CPU); "
            f"our NPC differs by {our_npc / npc - 1:+.1e}"
        )


if __name__ == "__main__":
    main()
