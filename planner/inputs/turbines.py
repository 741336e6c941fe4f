"""Put a case's turbine on its tower, in the site's wind and air."""

from models.turbine import (
    STANDARD_DENSITY_KG_M3,
    PowerCurve,
    SitedTurbine,
    log_law_ratio,
    power_law_ratio,
    standard_density_kg_m3,
)
from planner.case.schema import Case
from planner.errors import InputError
from planner.inputs.air import Density
from planner.inputs.notes import Notes
from planner.readers import Record

DEFAULT_SHEAR = 1 / 7


def put_on_site(
    case: Case, name: str, *, curve: PowerCurve, record: Record | None, density: Density | None, notes: Notes
) -> SitedTurbine:
    """Return the turbine `name` as it stands in the wind of `record`, before `wind.scale`."""
    turbine = case.turbines[name]
    assert case.wind and turbine.hub_height_m
    density_kg_m3 = case.wind.air_density_kg_m3 or STANDARD_DENSITY_KG_M3
    if density:
        thinning = standard_density_kg_m3(turbine.hub_height_m) / standard_density_kg_m3(0)
        density_kg_m3 = density.mean_kg_m3 * thinning
    ratio = _speed_ratio(case, name, record=record, notes=notes)
    return SitedTurbine(
        curve=curve, speed_ratio=ratio, density_kg_m3=density_kg_m3, derating=turbine.derating
    )


def _speed_ratio(case: Case, name: str, *, record: Record | None, notes: Notes) -> float:
    wind, hub_height_m = case.wind, case.turbines[name].hub_height_m
    assert wind and hub_height_m
    height_m = _measurement_height_m(wind.height_m, record, notes)
    if wind.roughness_m:
        if wind.roughness_m >= min(height_m, hub_height_m):
            raise InputError(
                f"wind.roughness_m must be below wind.height_m and turbines.{name}.hub_height_m."
            )
        return log_law_ratio(height_m=height_m, hub_height_m=hub_height_m, roughness_m=wind.roughness_m)
    shear = wind.shear
    if shear is None:
        measured = record.shear if record else None
        shear = DEFAULT_SHEAR if measured is None else measured
        if hub_height_m != height_m:
            source = "usual over open ground" if measured is None else "measured between the file's heights"
            notes.choices.append(f"Wind shear is {shear:.3f}, as {source}. wind.shear sets another.")
    return power_law_ratio(height_m=height_m, hub_height_m=hub_height_m, shear=shear)


def _measurement_height_m(stated_m: float | None, record: Record | None, notes: Notes) -> float:
    in_file_m = record.height_m if record else None
    if stated_m and in_file_m and abs(stated_m - in_file_m) > 0.5:
        notes.warnings.append(
            f"wind.height_m is {stated_m:g}, but the file says that it was measured at {in_file_m:g} m. "
            f"{stated_m:g} m is used; wind.columns.wind_speed picks another column."
        )
    if height_m := stated_m or in_file_m:
        return height_m
    raise InputError("The height at which the wind was measured is not known. Set wind.height_m.")
