"""environment.yml, for conda users, asks for what pyproject.toml does."""

import tomllib

import yaml

from tests.support import ROOT


def test_conda_gets_the_same_packages():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    listed = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))["dependencies"]
    *from_conda, from_pip = listed
    wanted = ["python" + project["requires-python"], "pip", "-e .", *project["dependencies"]]
    assert sorted(from_conda + from_pip["pip"]) == sorted(wanted)
