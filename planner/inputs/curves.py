"""Power curves, from the turbine-models catalogue or from a file."""

import hashlib
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from models.resources.turbine import CubicCurve, PowerCurve, TabulatedCurve
from models.timeline import Floats
from planner.case.equipment import TurbineTable
from planner.case.quantities import UNITS, find_unit, fold
from planner.case.series import path_in
from planner.errors import InputError, did_you_mean
from planner.inputs.records import package_folder
from planner.notices import Notes
from planner.readers import read_pairs
from planner.readers.written_units import unsupported_unit

_LARGEST_TURBINE_KW = 30_000
_STORM_SPEED = 20
_SHARES = {
    "-": 1,
    "pu": 1,
    "p.u.": 1,
    "normalised": 1,
    "normalized": 1,
    "%": 0.01,
    "percent": 0.01,
    "pct": 0.01,
}


@dataclass(frozen=True, eq=False, kw_only=True)
class _Points:
    """A curve as its source lists it: m/s, and kW or, if `normalised`, shares of the rating."""

    speed: Floats
    power: Floats
    normalised: bool
    path: Path
    cut_out: float | None = None


def catalogue() -> dict[str, Path]:
    """Return the file of each curve in turbine-models. The package is not imported, since that is slow."""
    folder = package_folder("turbine_models")
    return {path.stem: path for path in sorted(folder.glob("data/*/*.csv"))} if folder else {}


def read_curve(
    turbine: TurbineTable, *, key: str, folder: Path, notes: Notes
) -> tuple[PowerCurve, dict[str, str]]:
    """Return the curve of the turbine table `key`, and the SHA-256 of its file if it has one."""
    if turbine.curve is None:
        assert turbine.rated_kw and turbine.cut_in is not None and turbine.rated_speed and turbine.cut_out
        speeds = {"cut_in": turbine.cut_in, "rated_speed": turbine.rated_speed, "cut_out": turbine.cut_out}
        return CubicCurve(rated_kw=turbine.rated_kw, **speeds), {}
    points = _checked(_find(turbine.curve, key=key, folder=folder), turbine, key=key)
    curve = TabulatedCurve(
        speed=points.speed,
        power_kw=points.power * (turbine.rated_kw or 1),
        cut_out=_cut_out(points, turbine, key=key, notes=notes),
    )
    return curve, {turbine.curve: hashlib.sha256(points.path.read_bytes()).hexdigest()}


def _find(name: str, *, key: str, folder: Path) -> _Points:
    known = catalogue()
    if name in known:
        return _from_catalogue(known[name])
    if Path(name).suffix[1:].isalpha() or (len(name) < 200 and path_in(folder, name).is_file()):
        return _from_file(name, key=key, folder=folder)
    containing = [other for other in known if name.lower() in other.lower()]
    hint = f"Did you mean {' or '.join(f'{other!r}' for other in containing)}?".replace("'", '"')
    raise InputError(
        f'{key}.curve: "{name}" is neither in the turbine-models catalogue nor a file. '
        f"{hint if containing else did_you_mean(name, known)}"
    )


def _from_catalogue(path: Path) -> _Points:
    table = pd.read_csv(path, encoding="utf-8-sig")
    normalised = "Power [-]" in table
    speed, power = table[["Wind Speed [m/s]", "Power [-]" if normalised else "Power [kW]"]].dropna().T.values
    sheet = path.parents[2] / "specs" / path.parent.name / f"{path.stem}.yaml"
    text = sheet.read_text(encoding="utf-8") if sheet.is_file() else ""
    stated = re.search(r"^cut_out_wind_speed: *([\d.]+)", text, re.MULTILINE)
    return _Points(
        speed=speed.astype(float),
        power=power.astype(float),
        normalised=normalised,
        path=path,
        cut_out=float(stated[1]) if stated else None,
    )


def _from_file(file: str, *, key: str, folder: Path) -> _Points:
    table = read_pairs(file, key=f"{key}.curve", folder=folder)
    names = [str(name) for name in table.columns]
    if re.search("power|output|kw", fold(names[0])) and not re.search("power|output|kw", fold(names[1])):
        table, names = table.iloc[:, ::-1], names[::-1]
    if re.match(r"c_?[pt]\b|thrust|rpm|pitch", fold(names[1])) or "coefficient" in fold(names[1]):
        raise InputError(f'{file}: the second column is "{names[1]}". Put wind speed first and power second.')
    speed, power = table.to_numpy(dtype=float).T
    share = next((_SHARES[word] for word in _words(names[1]) if word in _SHARES), None)
    power_factor = _unit_factor(names[1], "load", file=file)
    return _Points(
        speed=speed * (_unit_factor(names[0], "wind_speed", file=file) or 1),
        power=power * (power_factor or share or 1),
        normalised=power_factor is None and share is not None,
        path=path_in(folder, file),
    )


def _words(heading: str) -> list[str]:
    """Return the parts of a heading that may be a unit: "power_w" and "Power (W)" both have "w"."""
    heading = fold(heading).replace("km_h", "km/h")
    return re.findall(r"[(\[]\s*(.*?)\s*[)\]]", heading) + re.findall(r"[a-z/%]+", heading)[::-1]


def _unit_factor(heading: str, quantity: str, *, file: str) -> float | None:
    unit = next(filter(None, (find_unit(quantity, word) for word in _words(heading))), None)
    if unit and unit.per_interval:
        wanted = UNITS[quantity][0].name
        raise InputError(f'{file}: "{heading}" is an energy. A power curve lists power, in {wanted}.')
    if not unit and (other := unsupported_unit(heading, quantity)) and other not in _SHARES:
        raise InputError(f'{file}: "{heading}" is in "{other}". Convert it to {UNITS[quantity][0].name}.')
    return unit.factor if unit else None


def _checked(points: _Points, turbine: TurbineTable, *, key: str) -> _Points:
    """Return the points in order of speed, if they can be a power curve."""
    place = f'{key}.curve "{turbine.curve}"'
    speed, power = np.unique(np.column_stack([points.speed, points.power]), axis=0).T
    if len(speed) < 2 or power.max() <= 0:
        raise InputError(f"{place} needs at least two rows of wind speed and power, with some power above 0.")
    if (twice := speed[1:][np.diff(speed) == 0]).size:
        raise InputError(f"{place} lists two powers at {twice[0]:g} m/s. Keep one; cut_out sets the stop.")
    if speed[0] < 0 or speed[-1] > 60:
        raise InputError(
            f"{place} has speeds from {speed[0]:g} to {speed[-1]:g} m/s. Put wind speed first and power "
            'second, and name any other unit in the heading, as in "speed (km/h)".'
        )
    if power.max() > _LARGEST_TURBINE_KW:
        raise InputError(f'{place} reaches {power.max():,.0f} kW. If it is in watts, head it "power (W)".')
    if power.min() < -power.max() / 4:
        raise InputError(f"{place} falls to {power.min():g}, too far for standby draw. Correct that row.")
    if points.normalised and turbine.rated_kw is None:
        raise InputError(f"{place} lists shares of the rating. Set {key}.rated_kw.")
    if turbine.rated_kw and not points.normalised and not 0.9 <= power.max() <= 1.1:
        raise InputError(f"{place} is in kW already, so {key}.rated_kw has nothing to scale. Remove it.")
    if turbine.cut_out and turbine.cut_out <= speed[power > 0][0]:
        raise InputError(f"{key}.cut_out is below the speed at which {place} starts to produce. Raise it.")
    return replace(points, speed=speed, power=power)


def _cut_out(points: _Points, turbine: TurbineTable, *, key: str, notes: Notes) -> float:
    last, still_running = points.speed[-1], points.power[-1] > 0
    cut_out = turbine.cut_out or points.cut_out or float(last)
    if turbine.cut_out and turbine.cut_out > last and not still_running:
        notes.warn(
            f"{key}.cut_out has no effect: the curve falls to zero by {last:g} m/s.",
            kind="setting",
            about=f"{key}.cut_out",
        )
    elif still_running and cut_out > last + 0.5:
        notes.choices.append(
            f"{key}: the curve's last power holds from {last:g} m/s to cut-out at {cut_out:g}."
        )
    elif still_running and turbine.cut_out is None and cut_out < _STORM_SPEED and points.cut_out is None:
        notes.warn(
            f"{key}: the curve ends at {last:g} m/s, and the turbine is taken to stop there. "
            f"If it runs on, set {key}.cut_out.",
            kind="setting",
            about=f"{key}.cut_out",
        )
    return cut_out
