import nbformat
import pytest

from volstudy.cli import main
from volstudy.errors import StudyError
from volstudy.run.notebooks import read_notebook
from volstudy.run.settings import parse_settings

PARAMETERS = """\
window = 1000  # days (at least 250)
kind = "rolling"  # how (one of: rolling, expanding)
levels = [0.95, 0.99]  # confidence (0.5 to 0.999)
fee = None  # per trade
flag = True
"""


@pytest.fixture
def parse(project):
    project.notebook("03_third", "pass", PARAMETERS)
    notebook = read_notebook(project.folder / "notebooks" / "03_third.ipynb")
    return lambda setting: parse_settings([setting], [notebook])["03_third"]


@pytest.mark.parametrize(
    ("setting", "expected"),
    [
        ("window=500", {"window": 500}),
        ("03.kind=expanding", {"kind": "expanding"}),
        ("levels=0.9,0.975", {"levels": [0.9, 0.975]}),
        ("fee=2.5", {"fee": 2.5}),
        ("fee=none", {"fee": None}),
        ("flag=false", {"flag": False}),
    ],
)
def test_values_take_the_type_of_the_default(parse, setting, expected):
    assert parse(setting) == expected


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("windwo=500", "Did you mean window"),
        ("01.window=500", "no notebook in this run"),
        ("window", "NAME=VALUE"),
        ("window=many", "a whole number"),
        ("window=500.5", "a whole number"),
        ("window=100", "at least 250"),
        ("kind=fixed", "one of rolling, expanding"),
        ("levels=95", "from 0.5 to 0.999"),
        ("levels=", "at least one item"),
        ("fee=-1", "at least 0"),
        ("fee=1e999", "a number or none"),
        ("flag=0", "true or false"),
        ("market=sp500", "use --market"),
    ],
)
def test_a_bad_setting_is_refused(parse, setting, message):
    with pytest.raises(StudyError, match=message):
        parse(setting)


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (["--set", "scale=11"], "from 0 to 10"),
        (["07"], "There is no notebook 07"),
        (["--jobs", "0"], "at least 1"),
        (["--out", "."], "overwrite the notebooks"),
    ],
)
def test_the_command_refuses_before_anything_runs(project, monkeypatch, capsys, args, message):
    monkeypatch.chdir(project.folder)
    assert main(["run", "--market", "toy.toml", *args]) == 2
    assert message in capsys.readouterr().err
    assert not (project.folder / "results").exists()


def test_a_notebook_without_a_parameters_cell_is_an_error(tmp_path):
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell("x = 1")]), tmp_path / "01_a.ipynb")
    with pytest.raises(StudyError, match="exactly one cell tagged `parameters`"):
        read_notebook(tmp_path / "01_a.ipynb")
