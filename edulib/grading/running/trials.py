"""Running a student's function with edits and experiments that the judge chooses by number."""

import ast
import copy
import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from edulib.grading.running.array_edits import array_slips
from edulib.grading.running.calls import (
    Arguments,
    Function,
    Outcome,
    Raised,
    call,
    is_too_large,
    size_of,
)
from edulib.grading.running.edits import COMMON, Edit, slips, with_twins
from edulib.grading.running.experiments import experiments
from edulib.grading.running.flow_edits import flow_slips
from edulib.grading.running.program import Program, Step, called
from edulib.grading.running.stand_ins import StandIns
from edulib.grading.serialization import Unusable

MOST_EDITS = 1500
_SIGNS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Pow: "**"}
_TRANSFORMS = {"fft2", "fftn", "rfft2", "dft", "spectrum"}
_ARITHMETIC = {"log", "log1p", "log10", "log2", "exp", "sqrt", "square", "power", "diff", "dot"}
_ARITHMETIC |= {"add", "subtract", "multiply", "convolve", "correlate", "convolve2d", "correlate2d"}


@dataclass(frozen=True)
class Remark:
    """A kind of fault, where it would lie (line 0 is nowhere), and what it is about."""

    kind: str
    line: int = 0
    code: str = ""
    helper: str = ""
    subject: str = ""
    rarity: int = 0


@dataclass(frozen=True)
class Trial:
    """The outcome of each call, and the work that it took, in rough microseconds."""

    outcomes: list[Outcome] = field(default_factory=list)
    work: list[int] = field(default_factory=list)


class Laboratory:
    """All the edits of one function. Their order depends on its source alone."""

    def __init__(self, answer: Function, example: Arguments) -> None:
        self._program = Program(answer)
        names = set(map(called, self._program.nodes(ast.Call)))
        self._experiments = list(experiments(example, bool(names & {*_TRANSFORMS, "apply"})))
        if any(isinstance(each, list | dict | set) for each in self._program.variables.values()):
            self._experiments.append(Edit("state_kept", COMMON))
        self.edits: list[Edit] = []
        self._offered = -1
        self._size = 2 * len(self._program.slots)
        self.is_paced = self._program.is_whole

    def offer(self, rarity: int) -> list[Remark]:
        """The edits up to this rarity. Those offered before keep their numbers."""
        more = [each for each in self._all if self._offered < each.rarity <= rarity]
        self.edits = (self.edits + sorted(more, key=lambda each: each.rarity))[:MOST_EDITS]
        self._offered = max(rarity, self._offered)
        return [self._remark(each) for each in self.edits]

    @functools.cached_property
    def _all(self) -> list[Edit]:
        single = [*array_slips(self._program), *flow_slips(self._program), *slips(self._program)]
        return [*self._experiments, *single, *with_twins(single)]

    def _remark(self, edit: Edit) -> Remark:
        if edit.node is None:
            return Remark(edit.kind, subject=edit.subject, rarity=edit.rarity)
        function = self._program.slots[edit.node].function
        remark = self._located(edit.kind, function, edit.node.lineno, edit.subject)
        return replace(remark, rarity=edit.rarity)

    def _located(self, kind: str, function: str, line: int, subject: str) -> Remark:
        helper = "" if function == self._program.name else function
        return Remark(kind, line, self._program.text(function, line), helper, subject)

    def run(self, numbers: Sequence[int], calls: list[Arguments], limits: list[int]) -> Trial:
        chosen = [self.edits[number] for number in sorted(numbers)]
        stand_ins = StandIns()
        try:
            function, names = self._program.compiled(
                [step for edit in chosen for step in edit.steps], stand_ins
            )
        except Exception:  # Edits that do not fit together, or defaults that cannot be had again.
            return Trial([Outcome(Raised("SyntaxError"))] * len(calls), [100] * len(calls))
        for edit in (
            each for each in reversed(self._experiments) if any(each is c for c in chosen)
        ):
            function = edit.through(function) if edit.through else function
        trial = Trial()
        for arguments, limit in zip(calls, limits, strict=True):
            if any(edit.kind == "state_kept" for edit in chosen):
                self._forget(names)
            stand_ins.work, stand_ins.limit = 0, limit
            stand_ins.scale = 1 + size_of(arguments) / 400
            outcome = call(function, arguments, names)
            value = outcome.value
            if is_too_large(value, arguments):
                value = Unusable("a huge array")
            trial.outcomes.append(Outcome(value))
            trial.work.append(int(stand_ins.work + (150 + self._size) * stand_ins.scale))
        return trial

    def _forget(self, names: dict[str, Any]) -> None:
        """Empty the global containers that the function adds to."""
        for node in self._program.nodes(ast.Call, ast.Subscript):
            is_added = called(node) in ("append", "extend", "add", "update", "setdefault")
            if is_added or isinstance(getattr(node, "ctx", None), ast.Store):
                name = getattr(node.func.value if is_added else node.value, "id", "")
                if isinstance(held := self._program.variables.get(name), dict | set) or (
                    isinstance(held, list) and is_added
                ):
                    names[name] = type(held)()

    def observe(self, calls: list[Arguments], limits: list[int]) -> list[Remark]:
        """What is seen when the function runs as it is, with its arithmetic watched."""
        program, stand_ins = self._program, StandIns()
        remarks = [Remark("parameter_unused", subject=name) for name in self._unused()]
        try:
            function, names = program.compiled(list(self._watching()), stand_ins)
        except Exception:
            return remarks

        def watched(*arguments: Any) -> Any:
            with np.errstate(divide="call", invalid="call", call=stand_ins.on_float_error):
                return function(*arguments)

        def frozen(*arguments: Any) -> Any:
            for argument in arguments:
                if isinstance(argument, np.ndarray):
                    argument.flags.writeable = False
            return function(*arguments)

        for arguments, limit in zip(calls, limits, strict=True):
            stand_ins.work, stand_ins.limit = 0, limit
            stand_ins.shape = np.shape(arguments[0])
            if call(watched, arguments, names).changed_input:
                stand_ins.work = 0
                error = call(frozen, copy.deepcopy(arguments), names).value
                if isinstance(error, Raised) and "read-only" in error.text and error.where:
                    words = error.where.split()
                    stand_ins.notes["changed_input"] = (words[-1], int(words[1]), "")
        return remarks + [self._located(kind, *where) for kind, where in stand_ins.notes.items()]

    def _unused(self) -> list[str]:
        return [
            argument.arg
            for function in self._program.tree.body[:1]
            if isinstance(function, ast.FunctionDef)
            for argument in function.args.args[
                : len(function.args.args) - len(function.args.defaults)
            ]
            if not any(
                isinstance(node, ast.Name) and node.id == argument.arg and not _is_store(node)
                for node in ast.walk(function)
            )
        ]

    def _watching(self) -> Iterator[Step]:
        program = self._program
        for node in program.nodes(ast.BinOp):
            if sign := _SIGNS.get(type(node.op)):
                yield program.step(node, f"_fix.watched(X_left, {sign!r}, X_right)")
        for node in program.nodes(ast.AugAssign):
            if sign := _SIGNS.get(type(node.op)):
                held = ast.unparse(node.target)
                yield program.step(node.value, f"_fix.passed({held}, {sign!r}, X)")
        for node in program.nodes(ast.Call):
            if isinstance(node.func, ast.Name) and node.func.id == "sum":
                if "sum" not in program.globals:
                    yield program.step(node.func, "_fix.watched_sum")
            elif called(node) in _TRANSFORMS:
                yield program.step(node, "_fix.measured(X)")
            elif called(node) in _ARITHMETIC:
                yield program.step(node.func, "_fix.watching(X)")


def _is_store(name: ast.Name) -> bool:
    return isinstance(name.ctx, ast.Store)
