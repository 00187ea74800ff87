import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vaxtwin as vt
from vaxtwin.populations import layout
from vaxtwin.populations.contacts.from_agents import derive_contacts
from vaxtwin.populations.load import load_population

AGES = ["0-4", "5-18", "19-29", "30-64", "65+"]
PEOPLE = {"0-19": 100, "20-64": 400, "65+": 50}
RECIPROCAL = [[6, 4, 0.5], [1, 5, 0.25], [1, 2, 3]]


@pytest.fixture
def read(tmp_path):
    def read(text, people=PEOPLE, **options):
        (tmp_path / "matrix.csv").write_text(text)
        return vt.read_contacts(tmp_path / "matrix.csv", people=people, **options)

    return read


def lines(matrix):
    return "".join(",".join(map(str, row)) + "\n" for row in matrix)


def test_derived_contacts_are_the_sum_over_all_pairs():
    village, rates = load_population(vt.Scenario(population="village")), vt.ContactRates()
    records, ages, person = village.people.records, village.ages, np.arange(len(village))

    def together(group):
        return (group[:, None] == group) & (person[:, None] != person)

    def by_source(from_child, from_adult):
        return np.where(ages < 2, np.c_[np.take(from_child, ages)], np.c_[np.take(from_adult, ages)])

    scale = 2000 / len(village)
    schools = [rates.high_school, rates.middle_school, *[rates.elementary_school] * 2, *[rates.daycare] * 4]
    by_role = np.array([0, *np.multiply(schools, scale), rates.playgroup, rates.work])
    places, works = together(records["place"]) * by_role[village.roles], village.roles == layout.WORKER
    community = together(person - records["cluster_offset"]) * by_source(
        rates.cluster_from_child, rates.cluster_from_adult
    )
    for end in ("home_neighborhood", "day_neighborhood"):
        community += scale * together(records[end]) * np.c_[np.take(rates.neighborhood, ages)]
        community += scale * together(records[end] // 4) * np.c_[np.take(rates.community, ages)]
    household = together(person - records["household_offset"]) * by_source(
        rates.household_from_child, rates.household_from_adult
    )
    of_age = np.eye(5)[ages]
    totals = np.array(
        [of_age.T @ pairs @ of_age for pairs in (household, places * ~works, places * works, community)]
    )
    assert derive_contacts(village).totals == pytest.approx((totals + totals.swapaxes(1, 2)) / 2)


@pytest.mark.parametrize(
    "text",
    [
        "6,4,0.5\n1,5,0.25\n1,2,3\n",
        "6 4 0.5\n1 5 0.25\n1 2 3\n",
        "6;4;0,5\n1;5;0,25\n1;2;3\n",
        "0-19,20-64,65+\n6,4,0.5\n1,5,0.25\n1,2,3\n",
        "0-19,6,4,0.5\n20-64,1,5,0.25\n65+,1,2,3\n",
        "age,0-19,20-64,65+\n0-19,6,4,0.5\n20-64,1,5,0.25\n65+,1,2,3\n",
        '"[0,20)","[20,65)","65+"\n"[0,20)",6,4,0.5\n"[20,65)",1,5,0.25\n"65+",1,2,3\n',
        ",0-20,20-65,65+\n0-20,6,4,0.5\n20-65,1,5,0.25\n65+,1,2,3\n",
        ",0,20,65\n0,6,4,0.5\n20,1,5,0.25\n65,1,2,3\n",
        "age,0,20,65\n0,6,4,0.5\n20,1,5,0.25\n65,1,2,3\n",
        "65+,20-64,0-19,age,remark\n0.5,4,6,0-19,a\n0.25,5,1,20-64,b\n3,2,1,65+,c\n",
        "0,20,65\n6,4,0.5\n1,5,0.25\n1,2,3\n",
        ",0,1,2\n0,6,4,0.5\n1,1,5,0.25\n2,1,2,3\n",
        '"","V1","V2","V3"\n"1",6,4,0.5\n"2",1,5,0.25\n"3",1,2,3\n',
        ",0-19,20-64,65+\n65+,1,2,3\n20-64,1,5,0.25\n0-19,6,4,0.5\n",
        "Contacts\n\n,0-19,20-64,65+,Total\n0-19,6,4,0.5,10.5\n20-64,1,5,0.25,6.25\n65+,1,2,3,6\nTotal,8,11,3.75,22.75\n",
    ],
)
def test_a_matrix_reads_the_same_in_any_layout(read, text):
    contacts = read(text)
    assert contacts.groups == tuple(PEOPLE)
    assert contacts.per_person[0] == pytest.approx(np.array(RECIPROCAL))


def test_the_two_sides_are_averaged(read):
    assert read("1,8,0\n1,1,0\n0,0,1\n").totals[0, 0, 1] == (800 + 400) / 2


def test_a_missing_value_comes_from_the_other_side(read):
    with pytest.warns(UserWarning, match="1 missing"):
        assert read("6,NA,0.5\n1,5,0.25\n1,2,3\n").per_person[0, 0, 1] == pytest.approx(4)
    with pytest.raises(vt.InputError, match=r"65\+ with 65\+"):
        read("6,4,0.5\n1,5,0.25\nNA,NA,NA\n")


def test_a_transposed_matrix_is_warned_of_unless_rows_is_given(read):
    text = lines(np.transpose(RECIPROCAL))
    with pytest.warns(UserWarning, match="look transposed"):
        warned = read(text)
    with warnings.catch_warnings(action="error"):
        assert read(text, rows="contact").per_person[0] == pytest.approx(np.array(RECIPROCAL))
        assert np.array_equal(read(text, rows="person").totals, warned.totals)


def test_a_band_is_split_by_its_people(read):
    people = {"0-9": 75, "10-19": 25, "20-64": 400, "65+": 50}
    contacts = read("0-19,20-64,65+\n" + lines(RECIPROCAL), people, ages=["0-9", "10+"])
    assert contacts.people == pytest.approx([75, 475])
    assert contacts.per_person[0, 0] == pytest.approx([6 * 0.75, 6 * 0.25 + 4.5])


@given(st.sets(st.integers(1, 100), min_size=1, max_size=8))
def test_regrouping_keeps_people_contacts_and_reciprocity(cuts):
    people, starts = np.array([100.0, 400, 50]), [0, *sorted(cuts)]
    contacts = vt.ContactMatrices(tuple(PEOPLE), people, (people[:, None] * RECIPROCAL)[None], ("all",))
    labels = [f"[{start},{stop})" for start, stop in zip(starts, [*starts[1:], "inf"], strict=True)]
    regrouped = contacts.regrouped(labels)
    assert regrouped.people.sum() == pytest.approx(550)
    assert regrouped.totals.sum() == pytest.approx(contacts.totals.sum())
    assert regrouped.totals[0] == pytest.approx(regrouped.totals[0].T)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("6.1,4,0.5\n1.2,5,0.25\n", "2 rows and 3 columns"),
        ("1.5,2\n3,4\n", "its ages are not known"),
        ("6,4,0.5\n1,-5,0.25\n1,2,3\n", "line 2, column 2"),
        ("0-4,18-May,19+\n" + lines(RECIPROCAL), "is a date"),
        (",0-19,20-64,65+\n0-9,6,4,0.5\n10-64,1,5,0.25\n65+,1,2,3\n", "other ages in its rows"),
        ("0-30,20-64,65+\n" + lines(RECIPROCAL), "overlap"),
    ],
)
def test_a_bad_matrix_is_refused(read, text, message):
    with pytest.raises(vt.InputError, match=f"matrix.csv.*{message}"):
        read(text)


def test_a_folder_is_read_by_the_words_in_its_names(tmp_path):
    for factor, name in enumerate(["x_home", "school", "Work place"], start=1):
        (tmp_path / f"{name}.csv").write_text(lines(np.multiply(factor, RECIPROCAL)))
    (tmp_path / "population.csv").write_text(lines(PEOPLE.items()))
    with pytest.raises(vt.InputError, match="no matrix for the community"):
        vt.read_contacts(tmp_path)
    (tmp_path / "other_locations.csv").write_text(lines(np.multiply(4, RECIPROCAL)))
    assert vt.read_contacts(tmp_path).per_person[:, 0, 0] == pytest.approx([6, 12, 18, 24])


@pytest.mark.parametrize(
    ("name", "oldest", "people", "youngest"),
    [("hong-kong", "75+", 7_433_078, None), ("washington", "85+", 502_372, 33_474)],
)
def test_both_published_layouts(reference_data, tmp_path, name, oldest, people, youngest):
    folder = reference_data / "contacts" / name
    with warnings.catch_warnings(action="error"):
        contacts = vt.read_contacts(folder)
    assert (contacts.groups[-1], contacts.people.sum()) == (oldest, pytest.approx(people))
    assert youngest in (None, contacts.people[0])
    assert contacts.regrouped(AGES).per_person[1].sum(axis=1).argmax() == 1

    for file in folder.iterdir():
        text = file.read_text() if "age_" in file.name else lines(np.loadtxt(file, delimiter=",").T)
        (tmp_path / file.name).write_text(text)
    with pytest.warns(UserWarning, match="look transposed"):
        vt.read_contacts(tmp_path)
