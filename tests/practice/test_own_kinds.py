"""The manual's example of a kind that an instructor adds."""

import re

import pytest

from edulib import practice
from edulib.cli import main
from edulib.display.workbenches.homework import Homework
from edulib.practice.drafts import KINDS
from edulib.practice.solvers import SOLVERS
from tests.support import ROOT


@pytest.fixture
def file(tmp_path):
    manual = (ROOT / "docs" / "practice.md").read_text(encoding="utf-8")
    (source,) = re.findall(r"```python\n(# my_problems.py.*?)```", manual, re.DOTALL)
    (path := tmp_path / "my problems.py").write_text(source, encoding="utf-8")
    before = dict(KINDS), dict(SOLVERS)
    yield path
    for table, entries in zip((KINDS, SOLVERS), before, strict=True):
        table.clear()
        table.update(entries)


def test_it_serves_the_trainer_the_checker_and_the_worksheets(file, tmp_path):
    problem = practice.problem(str(file), seed=1)
    values = [int(word) for word in re.findall(r"\d+", repr(problem).partition("window.")[2])]
    assert len(values) == 9
    assert problem.check(str((min(values) + max(values)) / 2)).correct
    assert problem.check(str(min(values) + max(values))).mistake == "not_halved"

    assert "05 midpoint" in Homework().method.options
    assert practice.check_homework("05 midpoint", "1 2 8", "4.5").status == "agrees"
    assert practice.check_homework("05 midpoint", "1 2 8", "9").status == "mistake"

    assert main(["worksheet", "--topics", str(file), "--count", "2", "--out", str(tmp_path)]) == 0
    assert (tmp_path / "key.html").read_text(encoding="utf-8").count("The midpoint filter") == 2


def test_it_cannot_replace_one_of_ours(file):
    file.write_text(file.read_text("utf-8").replace('"midpoint"', '"median"'), encoding="utf-8")
    with pytest.raises(ValueError, match="named median already"):
        practice.kinds(str(file))
    assert practice.problem("median").title == "The median"


def test_nor_can_its_solver(file):
    file.write_text(file.read_text("utf-8").replace("05 midpoint", "05 median"), encoding="utf-8")
    with pytest.raises(ValueError, match="solver 05 median already"):
        practice.kinds(str(file))
    assert practice.check_homework("05 median", "1 2 8; 1 2 8; 1 2 8", "4.5").status != "agrees"
