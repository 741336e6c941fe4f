import base64
import json
import re

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

from planner.output import write_text
from planner.report.charts import figure, model_colours, translucent
from planner.report.page import Chart, Headline, Headlines, Page, Paragraph, Section, Table, Warnings
from scenarios import MODEL_NAMES
from tests.browser import open_page, read_page, visit

NAME = '</script><!--<img src=x.png><b>é</b> &amp; "$x$" %{y} {{7*7}}'
HOVER = """async curveNumber => {
    await new Promise(resume => setTimeout(resume, 100));  // plotly drops hovers in quick succession
    Plotly.Fx.hover(document.querySelector(".chart"), [{curveNumber, pointNumber: 0}]);
}"""
ROOM = """charts => charts.map(chart =>
    chart.getBoundingClientRect().right - chart.querySelector("svg").getBoundingClientRect().right)"""


def page_of(*blocks):
    return Page("Title", "", [Section("Section", blocks)])


def embedded(chart):
    data = re.search(r'id="figures">(.*)\n</script>', page_of(Chart("chart", chart)).html())[1]
    return json.loads(data)["figures"][0]["data"][0]


def hostile_page():
    hover = "<b>%{fullData.name}</b><br>%{y}<br>%{customdata}<br><img src=x.png><extra></extra>"
    bars = [
        go.Bar(x=[1], y=[NAME], orientation="h", name=NAME, customdata=[NAME], hovertemplate=hover),
        go.Bar(x=[1], y=pd.Series(["2020"]), orientation="h", name=NAME),
    ]
    hours = pd.date_range("2020-01-01", periods=300, freq="h", tz="Asia/Tokyo")
    charts = [
        Chart("bars", figure(bars, x_title=NAME).add_annotation(text=NAME, showarrow=False, y=0.5), NAME),
        Chart(NAME, figure([go.Scatter(x=hours, y=np.arange(300.0))]), half=True),
        Chart("map", figure([go.Heatmap(z=np.arange(600.0).reshape(20, 30).T)]), half=True),
        Chart("rose", figure([go.Barpolar(r=[1, 2], theta=[0, 90])])),
    ]
    table = pd.DataFrame({NAME: [NAME]})
    text = [
        Paragraph(NAME),
        Warnings([NAME]),
        Headlines([Headline(NAME, NAME, NAME)]),
        Table(table, caption=NAME, highlight=[True]),
        Table(table, caption=NAME, folded=True),
    ]
    return Page(NAME, NAME, [Section("Charts", charts), Section(NAME, text)], footer=NAME)


def test_every_chart_draws_offline_and_a_hostile_name_stays_text(tmp_path):
    write_text(tmp_path / "page.html", hostile_page().html())
    with open_page(tmp_path / "page.html") as (page, errors, requests):
        seen = read_page(page, errors, requests)
        hovers = []
        for curve in (0, 1):
            page.evaluate(HOVER, curve)
            hovers.append("".join(page.locator(".hovertext text").all_text_contents()))
        page.emulate_media(media="print")
        room_on_paper = page.eval_on_selector_all(".chart", ROOM)
    assert room_on_paper == pytest.approx([0] * 4, abs=2)
    assert seen.faults == []
    assert list(seen.charts) == ["bars", NAME, "map", "rose"]
    assert seen.title == NAME
    assert seen.charts["bars"].splitlines().count(NAME) == 5  # tick, two legend entries, title, annotation
    assert seen.text.count(NAME) == 17 + 5
    assert hovers[0] == 3 * NAME + "<img src=x.png>"
    assert NAME in hovers[1]


def test_a_notebook_shows_the_page_and_the_browser_reports_faults(tmp_path):
    page = page_of(
        Chart("full", figure([go.Bar(y=[1])])), Chart("empty", figure([go.Scatter()])), Paragraph(NAME)
    )
    faults = '<img src="absent.png"><script>console.error("oops")</script>'
    write_text(tmp_path / "notebook.html", '<meta charset="utf-8">' + faults + page._repr_html_())
    seen = visit(tmp_path / "notebook.html")
    assert NAME in seen.text
    assert (list(seen.charts), seen.blank_charts) == (["full"], ["empty"])
    assert "oops" in seen.errors
    assert seen.requests == [(tmp_path / "absent.png").as_uri()]


def test_the_same_page_gives_the_same_small_file():
    html = hostile_page().html()
    assert html == hostile_page().html()
    assert html.count("* plotly.js v") == 1
    assert len(html.encode("utf-8")) < 7e6


def test_what_is_empty_is_left_out():
    html = Page(
        "T",
        "",
        [Section("Nothing", [Warnings([]), Headlines([])]), Section("S", [Table(pd.DataFrame())])],
    ).html()
    assert "Nothing" not in html
    assert "None." in html
    assert "plotly.js" not in html


@pytest.mark.parametrize(("start", "kind"), [(0.5, "f4"), (1e9, "f8")])
def test_long_arrays_are_packed_without_losing_whole_units(start, kind):
    values = np.append(start + np.arange(500), np.nan)
    packed = embedded(figure([go.Scatter(y=values)]))["y"]
    assert packed["dtype"] == kind
    np.testing.assert_array_equal(np.frombuffer(base64.b64decode(packed["bdata"]), f"<{kind}"), values)


@pytest.mark.parametrize("container", [pd.Index, pd.Series, list, np.array])
def test_stamps_are_shown_by_their_own_clock(container):
    stamps = container(pd.DatetimeIndex(["2020-01-01 09:00", None], tz="Asia/Tokyo"))
    assert embedded(figure([go.Scatter(x=stamps)]))["x"] == ["2020-01-01T09:00:00", None]


def test_figures_are_found_by_name_and_are_copies():
    chart = figure([go.Bar(x=["a<b"], y=np.array([1.5]))], y_title="kWh")
    page = page_of(Chart("storage", chart))
    copy = page.figure("storage")
    assert (copy.data[0].x, list(copy.data[0].y), copy.layout.yaxis.title.text) == (("a&lt;b",), [1.5], "kWh")
    assert copy.layout.template.layout.plot_bgcolor == "white"
    assert chart.data[0].x == ("a<b",)
    with pytest.raises(KeyError, match='Did you mean "storage"'):
        page.figure("storag")
    with pytest.raises(ValueError, match="these repeat: storage"):
        page_of(Chart("storage", chart), Chart("storage", chart))


def test_each_wind_model_has_a_colour_of_its_own():
    names = [*MODEL_NAMES, "mine", "yours", "markov-2", NAME]
    colours = model_colours(names)
    assert len(set(colours.values())) == len(names)
    assert colours == model_colours(reversed(names))
    assert all(model_colours([name]) == {name: colours[name]} for name in MODEL_NAMES)
    assert len(set(model_colours(["markov", *"abcdefghijklmno"]).values())) == 16
    assert translucent("#0072b2", 0.2) == "rgba(0,114,178,0.2)"
