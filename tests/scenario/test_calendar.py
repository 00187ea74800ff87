from datetime import date

import numpy as np
import pandas as pd
import pytest

import vaxtwin as vt
from vaxtwin.abm.model import AgentModel
from vaxtwin.calibrate.day_zero import moved_back, with_paths
from vaxtwin.cli import main
from vaxtwin.formats.deliveries import with_tables_read
from vaxtwin.scenario.supply import supply_of

START = date(2027, 1, 4)
VILLAGE = vt.Scenario(population="village", r0=2, days=120, start_date=START)
KIDS = [0.5, 1, 0, 0, 0]


def cases(scenario, plan=None, model="abm"):
    return vt.simulate(scenario, plan=plan, model=model, replicates=4).outcome.daily["cases"]


def with_days(day):
    return VILLAGE.replace(
        delay=day(20),
        seeding={"day": day(3)},
        response={"day": day(12)},
        quarantine={"compliance": 0.5},
        school_openings=[{"day": day(9)}],
        daily_doses={day(22): 40},
        contact_changes=[{"first": day(15), "last": day(30), "work": 0.3}],
        vaccines=[{"deliveries": {day(21): 900}, "given": {"65+": {day(5): 50}}}],
        coverage=0.3,
    )


@pytest.mark.parametrize("form", [lambda day: day, str, pd.Timestamp])
def test_a_date_is_the_same_as_its_day(form):
    dated = with_days(lambda day: form(date.fromordinal(START.toordinal() + day)))
    assert np.array_equal(cases(dated, KIDS), cases(with_days(int), KIDS))
    assert not np.array_equal(cases(dated, KIDS), cases(with_days(lambda day: day + 1), KIDS))


def test_dates_survive_a_file_and_stay_put_when_day_0_moves(tmp_path):
    dated = with_days(lambda day: date.fromordinal(START.toordinal() + day))
    vt.save_scenario(dated, tmp_path / "dated.toml")
    assert vt.load_scenario(tmp_path / "dated.toml") == dated
    assert dated.replace(start_date=date(2027, 1, 1)).plan_day == 23


@pytest.mark.parametrize(
    "scenario",
    [
        with_days(int).replace(seasonality=[0.8] * 40),
        VILLAGE.replace(
            seeding={"day": 2, "daily": True, "anywhere": 1},
            vaccination={"campaign": "everywhere"},
            daily_doses={3: 20},
            antivirals={"daily_courses": 3},
        ),
    ],
)
def test_an_earlier_day_0_changes_nothing_that_happens(scenario):
    earlier = moved_back(scenario, 17)
    earlier = earlier.replace(seeding={"day": scenario.seeding_day + 17})
    assert np.array_equal(cases(earlier)[:, 17:], cases(scenario))


def test_an_earlier_day_0_keeps_the_path_of_a_table_with_dates_and_moves_one_with_days(tmp_path):
    (dated := tmp_path / "in.csv").write_text("date,doses\n2027-01-14,300\n")
    (numbered := tmp_path / "given.csv").write_text("day,group,doses\n3,65+,20\n")
    given = VILLAGE.replace(start_date="2027-01-04", vaccines=[{"deliveries": dated, "given": numbered}])
    read = with_tables_read(given)
    (vaccine,) = with_paths(moved_back(read, 17), read, given).vaccines
    assert (vaccine.deliveries, vaccine.given) == (str(dated), {"65+": {"20": 20}})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"delay": "2027-03-30", "start_date": None},
            "delay: has the date 2027-03-30, so the scenario needs a start",
        ),
        ({"delay": "2026-12-30"}, "delay: is 2026-12-30, before the start_date"),
        ({"delay": "2027-02-30"}, "delay: should be .* a date such as"),
        ({"delay": 86400}, "delay: should be"),
        ({"contact_changes": [{"first": 9, "last": 3}]}, "last: is 3, which is before first"),
        (
            {"contact_changes": [{"first": 90, "last": "2027-01-20"}]},
            r"contact_changes\[0\].last: is 2027-01-20",
        ),
        ({"vaccines": [{"given": {"65+": {3: 5000}}}]}, r"gives 65\+ 5,000 first doses, but it has"),
        ({"vaccines": [{"given": {"nurses": {3: 5}}}]}, "given: .*nurses"),
    ],
)
def test_a_day_or_dose_that_cannot_be(changes, message):
    with pytest.raises(vt.InputError, match=message):
        cases(VILLAGE.replace(**changes))


@pytest.mark.parametrize(
    ("setting", "sources"),
    [
        ("school", ["school"]),
        ("work", ["work"]),
        ("household", ["household_day", "household_night"]),
        ("community", ["cluster", "community_day", "neighborhood_night"]),
    ],
)
def test_a_contact_change_stops_its_setting_on_its_days_and_no_other(setting, sources):
    changed = VILLAGE.replace(
        population="town", r0=2.4, contact_changes=[{"first": 20, "last": 26, setting: 0}]
    )
    infections = vt.trace(changed).infections
    days = infections.groupby("setting", observed=True)["day"].agg(set)
    for name in sources:
        assert {19, 27} <= days[name] and days[name].isdisjoint(range(20, 27))
    assert days["work" if setting == "school" else "school"] >= set(range(20, 27))


@pytest.mark.slow
def test_the_twin_pauses_for_a_holiday_as_the_agents_do():
    holiday = vt.Scenario(
        population="town",
        r0=1.6,
        days=200,
        seeding={"anywhere": 50},
        contact_changes=[{"first": 22, "last": 60, "school": 0, "community": 0.7}],
    )
    curves = vt.fit_twin(holiday, replicates=20).curves
    for curve in (own.sum(axis=1) for own in curves.values()):
        assert curve[58] < 0.7 * curve[22] and curve[85] > 1.5 * curve[60]


def test_given_doses_are_in_every_run_and_a_plan_covers_the_rest():
    given = VILLAGE.replace(delay=30, coverage=1, uptake=0.8, vaccines=[{"given": {"65+": {-5: 60, 10: 40}}}])
    model = AgentModel(given)
    seniors = model.space.people[4]
    assert vt.simulate(given, replicates=2).mean["doses"] == 100
    assert vt.simulate(given, order=["65+"], replicates=2).mean["doses"] == int(0.8 * seniors)
    assert model.schedule(model.space.called(["65+"])).doses == int(0.8 * seniors) - 100
    assert np.array_equal(cases(given)[:, :31], cases(given, [0.8, 0.8, 0, 0, 0])[:, :31])
    assert not np.array_equal(cases(given), cases(VILLAGE))
    twin = vt.simulate(given.replace(ode={"calibrated": False}), model="ode")
    assert twin.mean["doses"] == 100


@pytest.mark.parametrize(
    ("deliveries", "left"), [({2: 150, 40: 500}, 550), ({2: 30, 40: 500}, 500), ({40: 500}, 500)]
)
def test_given_doses_come_out_of_what_had_arrived(deliveries, left):
    scenario = AgentModel(
        VILLAGE.replace(vaccines=[{"deliveries": deliveries, "given": {"all": {10: 100}}}])
    ).scenario
    stock, arrivals = supply_of(scenario.vaccines[0], scenario)
    assert stock + arrivals.sum() == left


def test_the_flags_take_dates_and_tables(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.csv").write_text("date,doses\n2027-01-10,100\n2027-03-30,300\n")
    (tmp_path / "had.csv").write_text("Date;Age group;Doses\n12.01.2027;60+;70\n13.01.2027;60+;30\n")
    flags = "--population village --start-date 2027-01-04 --delay 2027-03-30 --deliveries in.csv"
    flags += " --doses-given had.csv"
    assert (
        main(
            [
                "simulate",
                *flags.split(),
                "--daily-doses",
                "100",
                "--order",
                "5-18",
                "--replicates",
                "2",
                "--out",
                "out",
            ]
        )
        == 0
    )
    assert "2027-03-30  2027-04-01" in capsys.readouterr().out
    assert pd.read_csv("out/daily.csv").iloc[5].loc[["day", "date"]].tolist() == [1, "2027-01-05"]
    assert 398 <= pd.read_csv("out/totals.csv")["doses"][0] <= 400


def test_an_axis_has_dates():
    labels = [tick.get_text() for tick in vt.simulate(VILLAGE, replicates=2).plot().axes[0].get_xticklabels()]
    assert labels[:3] == ["Jan\n2027", "Feb", "Mar"]
