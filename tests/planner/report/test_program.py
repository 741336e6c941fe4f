from types import SimpleNamespace

from planner.report.columns import written_columns
from planner.report.comparison import program_lines, program_section, program_table
from planner.sizing.methods import size
from tests.planner.sizing.small_problems import READY
from tests.planner.sizing.stochastic.small_programs import by_hand, unit


def results_of(method, **tables):
    case = {"turbines": {"wind": READY | unit(1000, count=[0, 20])}} | tables
    return SimpleNamespace(case={}, plans=(size(by_hand(case, [12, 12], years=2, wind=[4, 2]), method),))


def cells(results):
    return {column.heading: column.cells[0] for column in written_columns(*program_table(results))}


def test_the_table_has_what_was_asked_for_and_no_more():
    assert {"CVaR", "VSS", "EVPI", "Expected NPC"}.isdisjoint(cells(results_of("stochastic")))
    results = results_of(
        "stochastic",
        reliability={"max_unserved_fraction": 1, "unserved_price": 1},
        stochastic={"cvar_weight": 0.5, "value_of_information": True},
    )
    assert cells(results).items() >= {"CVaR": "6,000", "VSS": "15,520", "EVPI": "1,500"}.items()
    assert "worst 10 % of scenarios" in program_lines(results)[0]


def test_a_mean_design_that_fails_is_named():
    lines = program_lines(results_of("stochastic", stochastic={"value_of_information": True}))
    assert "the mean scenario's design (4 wind) breaks a limit" in lines[-1]


def test_an_open_gap_is_marked():
    (plan,) = results_of("stochastic").plans
    program = plan.program.model_copy(update={"gap": 0.25, "proven": False})
    results = SimpleNamespace(case={}, plans=(plan.model_copy(update={"program": program}),))
    assert cells(results)["Gap"] == "25.0 %, NOT PROVEN"


def test_without_a_program_there_is_nothing_to_show():
    results = results_of("exact")
    assert (program_table(results)[1], program_lines(results), program_section(results).blocks) == (
        [],
        [],
        [],
    )
