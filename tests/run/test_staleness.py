import json
import shutil

import pytest

from volstudy import paths
from volstudy.run import fingerprint

pytestmark = pytest.mark.slow


def test_only_what_depends_on_a_change_runs_again(project):
    assert project.run() == ["01", "02", "03"]
    assert project.value("double") == "200.0"
    before = project.files()
    assert project.run() == []
    assert "Nothing to do" in project.said
    assert project.files() == before

    project.prices(101)
    assert project.run() == ["01", "02"]
    assert project.value("double") == "202.0"

    project.notebook("02_second", 'study.save("double", 3 * study.load("level"))')
    assert project.run() == ["02"]
    assert project.value("double") == "303.0"

    (project.out / "tables" / "double.csv").write_text("edited by hand")
    assert project.run() == ["02"]
    assert project.value("double") == "303.0"


def test_parameters_arrive_typed_and_are_not_left_behind(project):
    assert project.run("03", "--set", "code=0050", "--set", "flag=false") == ["03"]
    assert project.value("alone") == "0050,False"
    record = json.loads((project.out / "run.json").read_text(encoding="utf-8"))["notebooks"]["03_third"]
    assert record["parameters"]["code"] == "0050"
    assert project.run("03") == ["03"]
    assert project.value("alone") == "a,True"


def test_results_that_rest_on_an_old_parameter_are_set_aside(project):
    assert project.run("2") == ["01", "02"]
    assert project.run("01", "--set", "scale=2") == ["01"]
    assert not (project.out / "tables" / "double.csv").exists()
    assert (project.out / "superseded" / "02_second" / "tables" / "double.csv").exists()

    manifest = json.loads((project.out / "run.json").read_text(encoding="utf-8"))
    record = manifest["notebooks"]["01_first"]
    assert (manifest["format"], manifest["market"], list(manifest["notebooks"])) == (1, "toy", ["01_first"])
    assert list(record["inputs"].values()) == [fingerprint.checksum(project.folder / "prices.csv")]
    assert {"python", "volstudy", "numpy", "arch"} <= record["versions"].keys()


def test_a_changed_helper_reruns_the_notebooks_that_import_it(project, monkeypatch):
    package = shutil.copytree(paths.PACKAGE, project.folder / "src" / "volstudy")
    shutil.copytree(paths.shipped("data/markets"), project.folder / "data" / "markets")
    monkeypatch.setenv("PYTHONPATH", str(package.parent))
    assert project.run() == ["01", "02", "03"]
    with (package / "data" / "sources.py").open("a") as file:
        file.write("# changed\n")
    # 02 is spared: the table that it loads comes out the same.
    assert project.run() == ["01"]
