from vaxtwin.cli import main


def test_a_folder_without_a_report_of_its_own_gets_a_plain_one(tmp_path):
    assert main(["simulate", "--population", "village", "--replicates", "3", "--out", str(tmp_path)]) == 0
    assert main(["report", str(tmp_path)]) == 0
    html = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "mean.cases_by_age" in html and "daily.csv by day, as means over the replicates" in html


def test_a_folder_without_results_is_refused(tmp_path, capsys):
    assert main(["report", str(tmp_path)]) == 2
    assert "has no run.json" in capsys.readouterr().err
