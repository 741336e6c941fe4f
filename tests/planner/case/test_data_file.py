"""pandas data in place of files."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest

import planner
from planner.errors import InputError
from planner.inputs import read_inputs, reading_key
from tests.planner.inputs.cases import ARRAY, hours, make_case, noisy, windy_case
from tests.planner.studies.sweep.hamlet import hamlet

VALUES = noisy(hours(), 4, 9)
SERIES = pd.Series(VALUES, hours())


def load_of(given):
    return read_inputs(make_case().with_changes({"load": given})).records["load"]


@pytest.mark.parametrize(
    "given",
    [
        SERIES,
        {"file": SERIES.rename("Load (W)") * 1000},
        {"file": [SERIES[:100], SERIES[100:]]},
        {"file": SERIES.tz_localize(None).rename_axis(None).to_period()},
        {"file": SERIES.set_axis(SERIES.index.astype(str).rename(None)).astype(object)},
        {"file": SERIES.astype("Float64").rename(0).rename_axis("Datum")},
        {"file": pd.Series(VALUES)},
        {"file": pd.DataFrame({"time": hours(), "other": 1, "load": VALUES})},
        {"file": pd.DataFrame({"a": 1, "b": SERIES}), "columns": {"load": 3}},
    ],
)
def test_pandas_data_are_read_as_a_file(given):
    assert load_of(given).table["load"].to_numpy() == pytest.approx(VALUES)


@pytest.mark.parametrize("zone", ["Europe/Paris", "Asia/Kolkata", "-03:00"])
def test_the_index_keeps_its_instants_and_its_zone(zone):
    index = hours(tz=zone)
    record = load_of(pd.Series(VALUES, index))
    assert (record.table.index == index).all()
    assert (index.tz_convert(record.zone).hour == index.hour).all()


def test_every_series_of_a_case_may_be_one():
    case = windy_case(
        site={"latitude": 0, "longitude": 0},
        pv={"ready": ARRAY | {"output_per_kw": SERIES / 10}, "by_sun": ARRAY},
        grid={
            "import_limit_kw": 1,
            "export_limit_kw": 1,
            "import_price": SERIES,
            "export_price": SERIES[:24],
        },
    ).with_changes(
        {"wind.file": SERIES, "reference": [SERIES, 2 * SERIES], "solar": SERIES, "solar.stamps": "start"}
    )
    means = {
        key: record.table.iloc[:, 0].mean() / VALUES.mean()
        for key, record in read_inputs(case).records.items()
    }
    same = dict.fromkeys(["wind", "reference[1]", "solar", "grid.import_price"], 1)
    assert means == pytest.approx(same | {"reference[2]": 2, "pv.ready.output_per_kw": 0.1})
    assert case.grid.export_price == tuple(VALUES[:24])


def test_a_case_has_its_own_copy_and_a_digest_of_it():
    series = SERIES.copy()
    case = make_case(load={"file": series})
    series.iloc[0] = 5
    assert reading_key(case) == reading_key(make_case(load={"file": SERIES}))
    assert reading_key(case) != reading_key(make_case(load={"file": series}))
    assert read_inputs(pickle.loads(pickle.dumps(case))).records["load"].table["load"].iloc[0] == VALUES[0]


@pytest.mark.parametrize(
    ("file", "message"),
    [
        (VALUES, "load.file: must be a file's name.*pandas"),
        (io.StringIO("1"), "load.file: must be a file's name"),
        (SERIES[:0], "load.file: .*it is empty"),
        (SERIES.rename("Load (A)"), "not a unit of load"),
        (SERIES.astype(object).mask(np.arange(8760) == 9, "ten"), '"ten" is not a number'),
        (SERIES.astype(complex), "load.file: the Series cannot be read"),
        (make_case(load={"file": SERIES}).resolved()["load"]["file"][:], "given from Python"),
    ],
)
def test_anything_else_is_refused(file, message):
    with pytest.raises(InputError, match=message):
        load_of({"file": file})


def test_results_save_and_load_and_workers_get_the_data(tmp_path):
    case = hamlet(tmp_path).with_changes({"load": SERIES, "study.methods": ["ga"]})
    results = planner.simulate(case, {"mill": 2, "store": 5, "diesel": 1})
    results.save(tmp_path / "out")
    loaded = planner.load_results(tmp_path / "out")
    assert loaded.case["load"]["file"] == case.load.file
    assert case.load.file in loaded.inputs
    table = planner.sweep(
        case, {"load.file": [SERIES, 2 * SERIES]}, jobs=2, out=tmp_path / "sweep"
    ).to_frame()
    assert table["load.file"][0] == case.load.file
    assert table["npc"][0] < table["npc"][1]
