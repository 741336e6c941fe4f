"""What the stochastic programs found, the same in the terminal and in the report."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import pandas as pd

from planner.report.columns import Column
from planner.report.numbers import money, percent
from planner.report.page import Paragraph, Section, Table
from planner.results.plan import Plan, describe_design
from planner.results.program import Program

if TYPE_CHECKING:
    from planner.results.study import Results

TITLE = "The stochastic program and its replay"


def program_table(results: "Results") -> tuple[pd.DataFrame, list[Column]]:
    """Return a row for each plan of a stochastic program. Without one, the table is empty."""
    table = pd.DataFrame(_row(plan, program) for plan, program in _programs(results.plans))
    columns = [
        Column("wind_model", "Wind model"),
        Column("method", "Method"),
        Column("objective", "Objective", money),
        Column("gap", "Gap"),
        Column("expected_npc", "Expected NPC", money),
        Column("cost_cvar", "CVaR", money),
        Column("replayed_npc", "Replayed NPC", money),
        Column("unserved", "Unserved", percent),
        Column("unserved_cvar", "CVaR of unserved", percent),
        Column("replayed_unserved", "Replayed", percent),
        Column("vss", "VSS", money),
        Column("evpi", "EVPI", money),
    ]
    return table, [column for column in columns if column.key in table and table[column.key].notna().any()]


def program_lines(results: "Results") -> list[str]:
    """Return the sentences that explain `program_table`, each once."""
    programs, lines = _programs(results.plans), []
    if any(_runs_a_choice(plan) for plan, _ in programs):
        lines.append(
            "The program runs generators and the grid with foresight of the whole scenario, and may leave "
            "load unserved to save money. The replay follows the case's dispatch rule, which does neither."
        )
    for plan, program in programs:
        lines += [sentence for sentence in program.simplifications if sentence not in plan.warnings]
        if cvar := program.cvar:
            lines.append(
                f"CVaR is the mean {'NPC' if cvar.of == 'cost' else 'unserved share'} of the worst "
                f"{percent(1 - cvar.level)} of scenarios, and has a weight of {cvar.weight:g} in the "
                f"{'objective' if cvar.of == 'cost' else 'limit'}."
            )
        if known := program.information:
            lines.append(
                "VSS is what the design saves against one sized on the mean scenario. EVPI is what knowing "
                "the scenario beforehand would save."
            )
            if known.vss is None:
                lines.append(
                    f"{plan.wind_model} by {plan.method} has no VSS: {_why_no_vss(known.mean_value_design)}."
                )
    for method in dict.fromkeys(plan.method for plan, _ in programs):
        if missing := [plan.wind_model for plan, _ in programs if plan.method == method and plan.misses]:
            lines.append(f"The design by {method} misses a target on replay for: {', '.join(missing)}.")
    return list(dict.fromkeys(lines))


def program_section(results: "Results") -> Section:
    """Return the report's section, which is empty if no program ran."""
    table, columns = program_table(results)
    return Section(TITLE, [Table(table, columns), *map(Paragraph, program_lines(results))] if columns else [])


def _programs(plans: Sequence[Plan]) -> list[tuple[Plan, Program]]:
    return [(plan, plan.program) for plan in plans if plan.program]


def _row(plan: Plan, program: Program) -> dict[str, object]:
    row: dict[str, object] = {
        "wind_model": plan.wind_model,
        "method": plan.method,
        "objective": program.npc,
        "gap": percent(program.gap) + ("" if program.proven else ", NOT PROVEN"),
        "replayed_npc": plan.npc,
        "unserved": program.unserved_fraction,
        "replayed_unserved": plan.unserved_fraction,
    }
    if cvar := program.cvar:
        row[f"{cvar.of}_cvar"] = cvar.value
        row["expected_npc"] = program.expected_npc if cvar.of == "cost" else None
    if known := program.information:
        row |= {"vss": known.vss, "evpi": known.evpi}
    return row


def _runs_a_choice(plan: Plan) -> bool:
    return bool(plan.operation.generator_kwh or plan.operation.import_kwh or plan.operation.export_kwh)


def _why_no_vss(design: dict[str, int] | None) -> str:
    if design is None:
        return "no design meets the limits in the mean scenario"
    return f"the mean scenario's design ({describe_design(design)}) breaks a limit in the real ones"
