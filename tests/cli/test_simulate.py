import json

import pandas as pd

from catclust.cli.running import run
from catclust.simulate import DESIGNS, generate


def test_designs_are_listed(capsys):
    assert run(["simulate"]) == 0
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()] == list(DESIGNS)


def test_the_file_holds_the_table_and_can_be_clustered(tmp_path):
    design, path = "groups3-levels4-noise10-outliers", str(tmp_path / "synthetic.csv")
    assert run(["simulate", design, "--seed", "3", "-o", path]) == 0
    frame, simulation = pd.read_csv(path, index_col="id"), generate(design, 3)
    assert (frame.pop("class") == simulation.labels).all()
    assert (frame.to_numpy() == simulation.table.to_frame().to_numpy()).all()
    options = ["--method", "forward", "--truth", "class", "--no-report", "-o", str(tmp_path / "out")]
    assert run(["cluster", path, *options]) == 0
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert (summary["n_clusters"], summary["n_columns"]) == (3, 30)


def test_a_mistake_writes_nothing(tmp_path, capsys):
    for arguments in (["nothing"], [], ["homogeneous", "--seed", "-1"]):
        assert run(["simulate", *arguments, "-o", str(tmp_path / "synthetic.csv")]) == 2
        assert capsys.readouterr().err.startswith("Error")
    assert not list(tmp_path.iterdir())
