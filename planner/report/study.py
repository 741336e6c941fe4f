"""The report of `run` and `simulate`: the answer first, then the evidence, then what it rests on."""

from typing import TYPE_CHECKING

from planner.report.answer import answer_section
from planner.report.charts import model_colours
from planner.report.comparison import program_section
from planner.report.costs import cost_section
from planner.report.designs import alternatives_section, designs_section
from planner.report.operation import operation_section
from planner.report.page import Page
from planner.report.search import search_section
from planner.report.sources import assumptions_section, data_section
from planner.report.trust import trust_section
from planner.report.wind import wind_section

if TYPE_CHECKING:
    from planner.results.study import Results


def study_page(results: "Results") -> Page:
    """Return the page. What needs `results.views` is left out if there are none."""
    colours = _colours(results)
    sections = [
        answer_section(results),
        designs_section(results, colours),
        trust_section(results),
        cost_section(results),
        operation_section(results, colours),
        search_section(results, colours),
        program_section(results),
        alternatives_section(results),
        wind_section(results, colours),
        data_section(results),
        assumptions_section(results),
    ]
    subtitle = "Microgrid sizing study" if results.advice else "Simulation of one microgrid design"
    footer = f"Made by microplan {results.version}, with seed {results.case['seed']}."
    if results.views is None:
        footer += (
            " The charts of hours and of wind are left out: these results came without their views.json."
        )
    return Page(results.name, subtitle, sections, footer)


def _colours(results: "Results") -> dict[str, str]:
    """Return each wind model's colour. Those of the cross-check are as `trust_section` has them."""
    checked = [check.wind_model for check in results.advice.checks] if results.advice else []
    return model_colours(["measured", *results.wind_models]) | model_colours(checked)
