import csv
import json
import os

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, strategies as st

from vaxtwin import InputError
from vaxtwin.formats.own_csv import read_csv, write_csv
from vaxtwin.formats.writing import write_json, write_whole


@given(
    st.lists(st.text("=+-@'\"a07é ,\t\n\r", max_size=6), min_size=1, max_size=8), st.floats(allow_nan=False)
)
@example(["=1+1", "'=x", "NA", "007", "", "-5"], -1.5)
def test_text_stays_text_and_reads_back(tmp_path_factory, labels, value):
    path = tmp_path_factory.getbasetemp() / "written.csv"
    write_csv(path, pd.DataFrame({"=label": labels, "value": value}))
    with path.open(newline="", encoding="utf-8") as file:
        assert not any(row[0].lstrip().startswith(tuple("=+-@")) for row in csv.reader(file))
    back = read_csv(path, text=["=label"])
    assert back["=label"].tolist() == labels
    assert back["value"].tolist() == [value] * len(labels)


def test_json_is_strict(tmp_path):
    write_json(tmp_path / "a.json", {"a": np.array([1.5, np.nan]), "b": (np.int64(2), tmp_path)})
    assert json.loads((tmp_path / "a.json").read_text()) == {"a": [1.5, None], "b": [2, str(tmp_path)]}


def test_a_failed_write_loses_nothing(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "new" / "a.txt"
    write_whole(path, "old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises((InputError, OSError), match="No space"):
        write_whole(path, "new")
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"]
