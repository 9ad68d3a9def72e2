"""What is stored and sent: it comes back the same, and bad data gets a plain refusal."""

import gzip
import json
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from edulib.grading import serialization
from edulib.grading.attempts import Attempt, Outcome, Task, attempt
from edulib.grading.feedback import as_html, as_text
from edulib.grading.judge import judge
from edulib.grading.sheets import Sheet, choose_file, sheet_of
from tests.grading.support import released

ARRAYS = arrays.arrays(
    st.sampled_from(["?", "u1", ">i2", "u8", "f2", "f8", "c8"]),
    arrays.array_shapes(min_dims=0, max_dims=4, min_side=0, max_side=12).filter(
        lambda shape: np.prod(shape) < 300
    ),
)


@given(ARRAYS)
def test_arrays_survive(array):
    (back, number), text = serialization.loads(serialization.dumps([(array, 2.5), "γ"]))
    np.testing.assert_array_equal(back, array)
    assert (back.shape, number, text) == (array.shape, 2.5, "γ")


@given(ARRAYS | st.tuples(ARRAYS, ARRAYS) | st.text() | st.none())
def test_any_result_gets_a_verdict_that_can_be_shown(value):
    for name in ("true_of_targets", "z_values", "level_at", "specify", "match_cameras"):
        exercise = released("03").exercise(name)
        sent = Attempt([Outcome(value)] * len(exercise.cases)).to_bytes()
        verdict = judge(exercise, Attempt.from_bytes(sent))
        assert 0 <= verdict.score < exercise.points
        assert exercise.name in as_text(verdict)
        assert exercise.name in as_html(verdict)


@pytest.mark.parametrize(
    "data",
    [
        b"",
        b"[" * 10**5,
        serialization.dumps([1]),
        serialization.dumps(Attempt(outcomes=5)),
        serialization.dumps(Attempt([Outcome([1, 2])])),
        serialization.dumps(Attempt([Outcome(None, printed=3)])),
        serialization.dumps(Attempt(trouble="x" * 10**4)),
        serialization.dumps(Task("f", None)),
        b'{"format": 1, "data": 0, "arrays": [["O", [1], ""]]}',
        b'{"format": 1, "data": 0, "arrays": [["f8", [1000000, 1000000], ""]]}',
    ],
    ids=range(10),
)
def test_bad_data_from_a_students_process_is_refused(data):
    with pytest.raises(ValueError, match="damaged"):
        Attempt.from_bytes(data)


def test_a_task_holds_the_inputs_and_nothing_else():
    exercise = released("02").exercise("equalize")
    data = exercise.task().to_bytes()
    assert len(json.loads(data)["arrays"]) == len(exercise.cases)
    assert len(attempt(Task.from_bytes(data), {"equalize": max}).outcomes) == len(exercise.cases)


def test_the_students_side_loads_no_judge():
    code = "import sys, edulib.grading.attempts; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"edulib.grading.sheets", "IPython", "matplotlib"} & set(loaded)


def test_newer_formats_are_refused():
    with pytest.raises(ValueError, match=r"format 9.*update edulib"):
        Sheet.from_bytes(gzip.compress(b'{"format": 9}'))
    with pytest.raises(ValueError, match=r"format 9.*update edulib"):
        sheet_of({"edulib": {"format": 9, "sheet": "02"}}, [])


def test_a_sheet_without_metadata_is_known_by_its_checks():
    assert sheet_of({}, ["x = 1", 'check("12_own", "f")']) == "12_own"
    assert sheet_of({}, ["x = 1"]) is None


def test_a_number_names_a_sheet_only_where_it_is_unique(tmp_path):
    for name in ("01_a", "02_a", "02_b"):
        (tmp_path / f"{name}.ipynb").touch()
    assert choose_file("1", tmp_path, ".ipynb").stem == "01_a"
    assert choose_file("02_b", tmp_path, ".ipynb").stem == "02_b"
    with pytest.raises(ValueError, match="02_a or 02_b"):
        choose_file("02", tmp_path, ".ipynb")
