import json
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import vaxtwin as vt
from tests.populations.tables import AREAS, census, flow_matrix, region
from vaxtwin.abm.model import AgentModel
from vaxtwin.cli import main
from vaxtwin.core.next_generation import spectral_radius
from vaxtwin.populations.flute_files import read_flute_files, write_census
from vaxtwin.populations.load import load_population


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_without_flows_near_areas_draw_more_workers():
    placed = flow_matrix(census("area,residents,lat,lon\nA,5000,50,8\nB,5000,50.045,8\nC,5000,50.09,8\n"))
    assert placed[0] / placed[0, 0] == pytest.approx(np.exp([0, -1, -2]), rel=0.01)
    unplaced = flow_matrix(census("area,residents,jobs\nA,5000,100\nB,5000,300\n"))
    assert unplaced[0, 1] == pytest.approx(3 * unplaced[0, 0])


def test_exported_flows_keep_their_workers_however_thinly_spread():
    read = census("residents\n" + "500\n" * 300, employment=0.2)
    write_census(read, Path("thin"))
    assert flow_matrix(read_flute_files(Path("thin"))).sum(axis=1) == pytest.approx(read.employed, abs=1)


def test_households_are_fitted_to_ages_and_sizes():
    ages = "age,people\n0-9,1000\n10-19,1000\n20-64,5500\n65+,2500\n"
    households = census(ages=ages, households="size,share\n1,35%\n2,35%\n3,15%\n4+,15%\n").households
    assert households.age_shares == pytest.approx(
        [0.05, 0.14, 0.01 + 0.55 * 10 / 45, 0.55 * 35 / 45, 0.25], abs=1e-4
    )
    by_size = np.bincount(households.sizes, households.shares)
    assert [*by_size[1:4], by_size[4:].sum()] == pytest.approx([0.35, 0.35, 0.15, 0.15], abs=1e-4)


def test_households_larger_than_any_usual_one_are_built_as_the_largest():
    with pytest.warns(vt.Notice, match="25.0% of households with more than 7"):
        households = census(households="size,share\n1,3\n12+,1\n").households
    assert np.bincount(households.sizes, households.shares)[[1, 7]] == pytest.approx([0.75, 0.25])


def test_an_age_may_have_nobody():
    population = load_population(vt.Scenario(population=region(ages=(1, 3, 2, 6, 0))))
    assert population.by_age[4] == 0
    assert population.by_age / len(population) == pytest.approx(np.array([1, 3, 2, 6, 0]) / 12, abs=0.015)


def test_r0_still_means_r0_in_large_households():
    households = "0-4,5-18,19-29,30-64,65+,share\n1,4,1,2,1,0.7\n0,0,0,2,0,0.3\n"
    scenario = vt.Scenario(population=region("area,residents\nA,20000\n", households=households), r0=1.5)
    usual, matched, measured, by_line = (
        spectral_radius(AgentModel(each).profile().next_generation)
        for each in (
            scenario.replace(population="town"),
            *(scenario.replace(r0_method=method) for method in ("auto", "measured", "line")),
        )
    )
    assert matched == pytest.approx(usual, rel=0.03)
    assert measured == pytest.approx(1.5, rel=0.02)
    assert by_line > 1.1 * usual


def test_hamlets_keep_their_people_and_have_an_epidemic():
    areas = "residents\n" + "40\n" * 100
    runs = vt.simulate(vt.Scenario(population=region(areas), r0=2), replicates=3, workers=1)
    assert not runs.model.population.us_households
    assert 1000 < runs.mean["infections"] < len(runs.model.population)


@pytest.mark.slow
def test_a_workbook_becomes_a_scenario_that_other_commands_take(capsys, monkeypatch):
    book = openpyxl.Workbook()
    sheets = {
        "Commuting": [["", "=North", "South"], ["=North", 3000, 1000], ["South", 500, 2000]],
        "Wards": [["Our region"], [], ["Name", "Residents"], ["=North", 9000], ["South", 6000]],
        "Population by age": [["0-18", 3000], ["19-64", 9000], ["65+", 3000]],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell in (cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f"):
            cell.data_type = "s"
    book.save("region.xlsx")

    assert main(["population", "region.xlsx", "--out", "built", "--json"]) == 0
    summary = json.loads(capsys.readouterr().out)
    for row in summary["comparison"]:
        assert row["built"] == pytest.approx(row["asked"], rel=0.002, abs=0.02), row
    people = pd.read_csv("built/people.csv")
    assert people["age_group"].value_counts()[summary["age_groups"]].tolist() == summary["people"]
    assert set(people["home_area"]) == {"'=North", "South"}
    assert len(load_population(vt.Scenario(population="built/flute"))) == pytest.approx(15_000, abs=14)

    page = Path("built/report.html").read_text()
    assert main(["report", "built"]) == 0
    assert Path("built/report.html").read_text() == page

    monkeypatch.chdir("built")
    assert main(["simulate", "scenario.toml", "--replicates", "1", "--json", "--out", "runs"]) == 0
    assert json.loads(capsys.readouterr().out)["people"] == summary["people"]


@pytest.mark.slow
def test_results_never_replace_the_table_of_areas():
    scenario = vt.Scenario(population=Path(region().areas))
    with pytest.raises(vt.InputError, match=r"areas\.csv: is an input"):
        vt.describe_population(scenario, out=".", overwrite=True)
    assert Path("areas.csv").read_text() == AREAS


def test_other_tables_need_a_table_of_areas(capsys):
    assert main(["population", "town", "--flows", "flows.csv"]) == 2
    assert "goes with a table of areas" in capsys.readouterr().err


@pytest.mark.filterwarnings("error")
def test_a_summary_shows_in_a_notebook():
    html = vt.describe_population(vt.Scenario(population="village"))._repr_html_()
    assert all(text in html for text in ("2,200", "household sizes", "30-64", "playgroup"))
