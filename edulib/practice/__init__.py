"""Exam-style problems without end, each with a diagnosis of wrong answers and its full working."""

from edulib.practice._kinds import kinds
from edulib.practice._problem import Diagnosis, Problem, problem
from edulib.practice._trainer import trainer

__all__ = ["Diagnosis", "Problem", "kinds", "problem", "trainer"]
