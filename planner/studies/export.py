"""The stochastic program as a file for any solver."""

from pathlib import Path

from planner.case import Case
from planner.errors import InputError
from planner.notices import Notice
from planner.output import check_writable
from planner.output.files import as_input_error, put_in_place, staging_folder
from planner.studies.common.context import StudyContext

METHODS = ("stochastic", "stochastic-days")
FORMATS = (".lp", ".mps")


def export_program(
    case: Case, path: str | Path, *, wind_model: str | None = None, method: str = "stochastic"
) -> tuple[Notice, ...]:
    """Write the extensive form as LP or MPS, by the ending of `path`, and return any warnings.

    `wind_model` defaults to the study's first. The file's optimum is the `program.npc` of that plan.
    """
    import pyomo.environ  # noqa: F401  (it registers the writers)

    from planner.sizing.stochastic.extensive import extensive_form
    from planner.sizing.stochastic.formulation import simplifications
    from planner.sizing.stochastic.method import program_on_days, program_on_years

    path = Path(path)
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"{path} names no format for the program. End it in {' or '.join(FORMATS)}.")
    if method not in METHODS:
        raise InputError(f'The method "{method}" has no program to export. Choose {" or ".join(METHODS)}.')
    if path.resolve() in case.files:
        raise InputError(f"{path} is one of the case's own files. Choose another, so that it is not lost.")
    check_writable(path, folder=False)

    label = wind_model or case.wind_model_labels[0]
    context = StudyContext(case, [label])
    problem = context.problem(label)
    model = extensive_form(
        program_on_years(problem) if method == "stochastic" else program_on_days(problem)[0]
    )
    target, ending = path.resolve(), path.suffix.lower()
    with as_input_error(path), staging_folder(target.parent) as staging:
        ready = staging / f"program{ending}"
        markers = {"int_marker": True} if ending == ".mps" else {}  # not every solver reads integer bounds
        model.write(str(ready), io_options={"symbolic_solver_labels": True}, **markers)
        put_in_place(ready, target)
    return (*context.inputs.warnings, *context.warnings, *simplifications(problem))
