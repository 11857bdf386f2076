"""report.html and report.xlsx hold the numbers of study.json, and users' text as text."""

import json
import re
from html import unescape

import matplotlib
import numpy as np
import openpyxl
import pytest
from support.atlases import validation_design as planted

from waveatlas import WaveAtlasError, study_site
from waveatlas.study.report.design_report import write_report

NAME = '=HYPERLINK("x") <script>&$a$'
ENDS = ("estimate", "lower", "upper")

pytestmark = pytest.mark.filterwarnings("ignore::waveatlas.WaveAtlasWarning")


@pytest.fixture(scope="module")
def study():
    sea = planted.sea(np.random.default_rng(3), years=12)
    return study_site(
        sea.wave_height.assign_attrs(long_name="=wave height <i>", synthetic="Planted storms."),
        direction=sea.wave_direction,
        period=sea.peak_period,
        name=NAME,
        method="shrinkage",
        sectors=4,
        seasons=["Nov-Mar"],
        return_periods=[10, 100],
        heights=[9],
        individual_waves=True,
        contours=True,
        calibrate_with=1.1,
        largest=0,
    )


@pytest.fixture(scope="module")
def folder(study, tmp_path_factory):
    study.write(folder := tmp_path_factory.mktemp("study"), figures=False)
    return folder


def html_rows(page, name):
    """The numbers of each row of a table, after its first cell."""
    body = re.search(rf'id="{name}">.*?<tbody>(.*?)</tbody>', page, re.S)[1]
    rows = (row.partition("</td>")[2] for row in body.split("<tr>")[1:])
    return [list(map(float, re.findall(r"\d+\.\d+", row))) for row in rows]


def sheet_rows(book, name):
    rows = ([c for c in row[1:] if isinstance(c, float | int)] for row in book[name].values)
    return list(filter(None, rows))


def test_both_files_hold_the_numbers_of_the_json(folder):
    summary = json.loads((folder / "study.json").read_text())
    page, book = (
        (folder / "report.html").read_text(),
        openpyxl.load_workbook(folder / "report.xlsx"),
    )
    assert {"report.html", "report.xlsx"} <= set(summary["files"])

    def values(*levels):
        return [level[end] for level in levels for end in ENDS]

    names = ("annual_return_level", "associated_period", "maximum_wave_height", "crest_height")
    keys = [*(f"calibrated_{name}" for name in names), "annual_return_level"]
    stretches = [summary["calibrated_annual_return_level"]]
    for kind in ("seasonal", "monthly"):
        stretches += summary[f"calibrated_{kind}_return_level"].values()
    sectors = [
        summary[f"calibrated_{key}"] for key in ("sector_return_level", "sector_associated_period")
    ]
    equal = summary["calibrated_equal_risk_return_level"]
    expected = {
        "Design values": [
            values(*(summary[key][years] for key in keys)) for years in ("10", "100")
        ],
        "Months and seasons": [values(*levels.values()) for levels in stretches],
        "Sectors, 100 years": [
            [*values(*(one[centre]["100"] for one in sectors)), equal[centre]["100"]["estimate"]]
            for centre in ("0", "90", "270")
        ],
    }
    for name, rows in expected.items():
        np.testing.assert_allclose(sheet_rows(book, name), rows, rtol=1e-12)
        shown = [
            row[: len(rows[0])] for row in html_rows(page, name.lower().replace(" ", "-")) if row
        ]
        np.testing.assert_allclose(shown, rows, atol=0.0501)
    assert all(warning[1:] in unescape(page) for warning in summary["warnings"])
    assert len(re.findall("<table", page)) == sum(sheet.freeze_panes is not None for sheet in book)


def test_the_report_is_in_order_needs_nothing_else_and_keeps_text_as_text(folder):
    page, book = (
        (folder / "report.html").read_text(),
        openpyxl.load_workbook(folder / "report.xlsx"),
    )
    assert re.findall("<h2>(.*)</h2>", page) == [
        *("Design values", "Cautions", "Place and data", "Months and seasons", "Sectors"),
        *("Height and period", "Method", "Credits"),
    ]
    assert not re.search("<script|<i>|https?:", page) and NAME in unescape(page)
    assert "Planted storms." in page
    for sheet in book:
        assert sheet["A1"].value.startswith(NAME) and sheet["A2"].value.startswith("SYNTHETIC")
        assert not any(cell.data_type == "f" for row in sheet for cell in row)


def test_a_figure_is_returned_with_its_notice_and_embedded_in_the_report(study, tmp_path):
    settings = dict(matplotlib.rcParams)
    figure = study.plot("contours")
    assert isinstance(figure, matplotlib.figure.Figure) and dict(matplotlib.rcParams) == settings
    tops = [line.get_ydata().max() for line in figure.axes[0].lines[1:]]
    assert tops == pytest.approx([study.calibrated_return_level(t).estimate for t in (10, 100)])
    (tmp_path / "contours.png").write_bytes(figure._repr_png_())
    (notice,) = (text for text in figure.texts if "SYNTHETIC" in text.get_text())
    assert notice.get_position()[1] > 0  # in inches, so within the figure

    page, _ = write_report(study._findings, [], [tmp_path / "contours.png"], tmp_path)
    assert page.read_text().count('src="data:image/png;base64,iVBOR') == 1
    with pytest.raises(WaveAtlasError, match=r"no figure 'wind_seasons'; choose from record, "):
        study.plot("wind_seasons")
