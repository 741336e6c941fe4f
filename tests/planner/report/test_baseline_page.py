"""The report and the terminal say what the baseline is, and when the return on it needs care."""

import pytest

from planner import simulate
from planner.report.comparison import figure_table
from planner.report.costs import cost_section
from planner.report.page import Paragraph
from tests.planner.studies.run.flat_load import expensive_grid


@pytest.fixture(scope="module")
def results():
    """The grid alone, for €602,859, where the baseline has a generator and costs €361,668."""
    return simulate(expensive_grid(dispatch={"strategy": "load-following"}), {"diesel": 0})


def shown(results, **changes):
    plan = results.plan.model_copy(update={"baseline": results.plan.baseline.model_copy(update=changes)})
    blocks = cost_section(results.model_copy(update={"plans": (plan,)})).blocks
    paragraphs = [block.text for block in blocks if isinstance(block, Paragraph)][1:]
    return paragraphs, dict(figure_table(plan, "€").to_numpy())


def test_the_baseline_is_named_with_its_design(results):
    paragraphs, figures = shown(results)
    assert paragraphs == [
        "Against the baseline of the grid and generators (1 diesel, run as load-following), the design's net "
        "present cost is €241,200 higher. IRR is the real rate of return."
    ]
    assert figures["NPC of grid-and-diesel"] == "€361,700"


@pytest.mark.parametrize(
    ("changes", "sentence"),
    [
        ({"misses": ("a is 1", "b is 2")}, "The baseline violates the requirements: a is 1; b is 2."),
        ({"beyond_range": ("inverter.count",)}, "To be reliable, it goes beyond inverter.count."),
        ({"proven": False}, "It is the cheapest that was found, with no proof that none is cheaper."),
        (
            {"irr_roots": (0.1, 0.2)},
            "The two cost the same at real rates of 10.0 % and 20.0 %, so go by the NPC.",
        ),
    ],
)
def test_a_caveat_is_on_the_page_and_in_the_terminal(results, changes, sentence):
    paragraphs, figures = shown(results, **changes)
    assert paragraphs[-1] == sentence and sentence in figures.values()
    assert figures["IRR"] == ("not unique" if "irr_roots" in changes else "–")
