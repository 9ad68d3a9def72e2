"""From what the search found to the faults that may be stated. A false cause is worse than none."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from edulib.grading.attempts import Outcome, Raised
from edulib.grading.diagnosis.faults import KINDS, MINOR, SLIGHT, Fault, fault
from edulib.grading.diagnosis.known_mistakes import Finding, Slip, recognize
from edulib.grading.diagnosis.nearness import (
    FEW_VALUES,
    count_values,
    errors,
    flat,
    is_of_the_border,
    share_right,
    wants_whole_numbers,
)
from edulib.grading.diagnosis.search import Edits, Search, Version
from edulib.grading.diagnosis.symptoms import symptoms
from edulib.grading.running.edits import COMMON
from edulib.grading.running.trials import Remark
from edulib.grading.serialization import Array
from edulib.grading.sheets import Exercise, Mistake

NEARLY_ALL = 0.8
_OF_FORMULAS = {"brackets", "wrong_number", "wrong_sign", "wrong_operator", "operands_swapped"}
_OF_FORMULAS |= {"term_too_many", "step_missing", "wrong_divisor", "wrong_name", "result_in_hand"}
_OF_FORMULAS |= {"wrong_function", "needless_call", "off_by_one", "not_whole", "transposed"}
_OF_LOOPS = {"not_reset", "not_added", "inside_loop", "outside_loop"}
_TELLING = {"border_rule", "histogram_range", "shift_missing", "clipped", "made_absolute"}
_UNGUARDED = ("division_by_zero", "not_a_number")
_PADDINGS = {"no_padding", "padded"}
_SLIP_FAMILIES = {"clipped": "clipped", "wrapped": "integers", "rounded": "integers"}


@dataclass
class Causes:
    """With `edits` made, the results are right or as `finding` says, but for what is unknown."""

    faults: list[Fault] = field(default_factory=list)
    edits: Edits = frozenset()
    finding: Finding | None = None
    hint: str = ""
    leave_nothing_open: bool = False

    def add(self, new: Fault) -> None:
        """The same fault, seen again, can only bring its line."""
        for place, old in enumerate(self.faults):
            if _is_same(old, new):
                if not (old.where and old.where.line):
                    self.faults[place] = replace(old, where=new.where)
                return
        self.faults.append(new)


def _is_same(old: Fault, new: Fault) -> bool:
    if old.name == new.name and (old.is_known or new.is_known):
        return True
    is_general = KINDS.get(new.name, KINDS["step_missing"]).weight <= MINOR
    same_line = old.where and new.where and old.where.line == new.where.line
    pair = {old.family, new.family}
    return pair == {"integers", "rounding"} or (
        len(pair) == 1 and bool(is_general or same_line or not new.where or not new.where.line)
    )


def _is_a_guess(fault: Fault) -> bool:
    return bool(fault.where and fault.where.rarity > COMMON and fault.family in _OF_FORMULAS)


def faults_of(finding: Finding | None, exercise: Exercise) -> list[Fault]:
    if finding is None:
        return []
    # Where the right result is whole, any way of making a mistake's floats whole is part of it.
    is_whole = exercise.cases[0].unrounded is None and wants_whole_numbers(exercise)
    if is_whole and finding.mistake and finding.names & {"truncated", "rounded"}:
        finding = replace(finding, slip=None)
    return [
        *([known(finding.mistake, exercise)] if finding.mistake else []),
        *([fault(finding.stage.name)] if finding.stage else []),
        *([_slip(finding.slip, exercise)] if finding.slip else []),
    ]


def known(mistake: Mistake, exercise: Exercise) -> Fault:
    """It costs what its author said, or less if it spoils few values."""
    weight = 1 - mistake.credit
    results = next(m for m in exercise.mistakes if m.name == mistake.name).results
    if mistake.credit and share_right(exercise, list(map(Outcome, results))) >= NEARLY_ALL:
        weight = min(weight, MINOR)
    name, message = mistake.name, mistake.message
    family = "border" if is_of_the_border(exercise, mistake) else name
    return Fault(name, message, message, weight, family, see=mistake.see, is_known=True)


def _slip(slip: Slip, exercise: Exercise) -> Fault:
    wants_levels = exercise.cases[0].unrounded is not None
    family = "rounding" if wants_levels else _SLIP_FAMILIES.get(slip.name, "integers")
    weight = MINOR if slip.name in ("clipped", "wrapped") else SLIGHT
    cause = f"Your values are right except that {slip.clause}. {slip.advice}"
    message = f"{slip.clause[0].upper()}{slip.clause[1:]}. {slip.advice}"
    message = message.replace("They are", "Your values are").replace("Their", "The values'")
    return Fault(slip.name, cause, message, weight, family)


class Inquiry:
    """Holds each edit of the nearest version against the results without it."""

    def __init__(self, search: Search) -> None:
        self._search, self._exercise = search, search.exercise

    @functools.cached_property
    def _observed(self) -> dict[str, Remark]:
        return {remark.kind: remark for remark in reversed(self._search.observe())}

    def causes(self, changes_input: bool) -> Causes:
        best = self._search.best()
        if self._search.is_proof(best):
            causes = self._of_version(best, best.finding)
        else:
            causes = self._but_for_a_guard() or self._partly(best)
        if each := self._padding():
            causes.add(each)
        if changes_input:
            causes.add(fault("changed_input", self._observed.get("changed_input")))
        return causes

    def _padding(self) -> Fault | None:
        """The size of a spectrum can be seen, and the exercise's mistakes say which is wrong."""
        listed = {each.name: each for each in self._exercise.mistakes if each.name in _PADDINGS}
        seen = _PADDINGS & self._observed.keys() if listed else set()
        if len(seen) != 1 or (name := seen.pop()) not in listed:
            return None
        return replace(known(listed[name], self._exercise), where=self._observed[name])

    def _without(self, version: Version, edit: int) -> Version:
        return self._search.version(version.edits - {edit})

    def _is_stage(self, edit: int) -> bool:
        return KINDS[self._search.offered[edit].kind].is_a_stage

    def _of_version(self, version: Version, finding: Finding | None) -> Causes:
        causes = Causes(edits=version.edits, finding=finding)
        found = [each for edit in sorted(version.edits) for each in self._undone_by(edit, version)]
        lines = [each.where.line for each in found if each.where and _is_a_guess(each)]
        is_unsure = bool(finding and finding.mistake) or not self._search.is_proof(version)
        for each in found:
            # Several edits to one line, or one that leaves something wrong, may miss the fault.
            if each.where and _is_a_guess(each) and (lines.count(each.where.line) > 1 or is_unsure):
                each = replace(fault("expression", each.where), stops=each.stops)
            causes.add(each)
        for each in faults_of(finding, self._exercise):
            causes.add(each)
        return causes

    def _undone_by(self, edit: int, version: Version) -> list[Fault]:
        """The fault that an edit undoes, in the words of the exercise's author if it is known."""
        without = self._without(version, edit)
        general = self._general(self._search.offered[edit], without)
        general = replace(general, stops=_stops(without) > _stops(version))
        finding = without.finding if without.is_explained else None
        if all(version.passed) and not finding:
            finding = recognize(self._exercise, without.outcomes, without.passed, False)
            finding = finding if _covers_half(finding, without) else None
        remaining = version.finding.names if version.finding else set()
        is_new = finding and finding.mistake and not (version.finding and version.finding.mistake)
        if finding and version.is_explained and (is_new or finding.names > remaining):
            is_common = self._search.offered[edit].rarity == COMMON
            found = [f for f in faults_of(finding, self._exercise) if f.name not in remaining]
            return [
                replace(
                    each,
                    where=general.where,
                    stops=general.stops,
                    weight=min(each.weight, general.weight if is_common and each.weight < 1 else 1),
                    family=general.family if each.is_known and len(found) == 1 else each.family,
                )
                for each in found
            ]
        if share_right(self._exercise, without.outcomes) >= NEARLY_ALL:
            general = replace(general, weight=min(general.weight, MINOR))
        if general.name == "overflow" and self._needs_floats(edit, version):
            return [general, fault("input_type")]
        return [general]

    def _needs_floats(self, edit: int, version: Version) -> bool:
        """Floats cure an overflow, and may cure a second fault, which wide integers leave."""
        kinds = [remark.kind for remark in self._search.offered]
        if kinds[edit] != "input_type" or not self._search.is_proof(version):
            return False
        wide = self._search.version(version.edits - {edit} | {kinds.index("overflow")})
        return bool(_gaps(wide, version).any())

    def _general(self, remark: Remark, without: Version) -> Fault:
        """What was seen while the function ran says more than the edit does."""
        if remark.kind in ("overflow", "input_type"):
            for kind in ("overflow", "half_precision"):
                if kind in self._observed:
                    return fault(kind, self._observed[kind])
            return fault("input_type")
        if remark.kind == "border":
            kinds = [k for k in symptoms(self._exercise, without.outcomes) if "border" in k]
            sizes = zip(without.outcomes, self._exercise.cases, strict=True)
            if all(getattr(each.value, "size", 0) > np.size(case.expected) for each, case in sizes):
                return fault("not_cropped")
            return fault(kinds[0] if kinds else "border")
        return fault(remark.kind, remark)

    def _but_for_a_guard(self) -> Causes | None:
        """A few cases divide by zero, which no small edit cures, and all others are explained."""
        search, root = self._search, self._search.root
        if not self._observed.keys() & set(_UNGUARDED):
            return None
        unguarded = {
            place: remark
            for place, good in enumerate(root.passed)
            for remark in ([] if good else search.observe([place]))
            if remark.kind in _UNGUARDED
        }
        others = np.array([place not in unguarded for place in range(len(root.passed))])
        if not unguarded or others.sum() <= 2 * len(unguarded):
            return None
        for version in sorted(search.versions.values(), key=lambda each: len(each.edits)):
            is_plain = all(search.offered[edit].rarity == COMMON for edit in version.edits)
            is_ample = count_values(version.outcomes, others) >= FEW_VALUES
            for row in np.flatnonzero(version.distances[others].max(axis=0) == 0)[:1]:
                mistake = self._exercise.mistakes[row - 1] if row else None
                is_sure = not mistake or (is_plain and is_ample and mistake.credit)
                if is_sure and search.is_fair(version, mistake):
                    finding = Finding(mistake, None, []) if mistake else None
                    causes = self._of_version(version, finding)
                    remark = next(iter(unguarded.values()))
                    causes.add(fault(remark.kind, remark))
                    return replace(causes, leave_nothing_open=True)
        return None

    def _partly(self, best: Version) -> Causes:
        """No version is explained: keep the edits that help beyond doubt, and add the symptoms."""
        nearest = sorted(self._search.versions.values(), key=lambda version: version.score)
        version = next(filter(None, map(self._borne_out, nearest[:6])), self._search.root)
        finding = None if version.is_explained else version.finding
        finding = finding if _covers_half(finding, version) else None
        causes = self._of_version(version, finding if not version.edits else None)
        if not causes.finding and (mistake := self._mostly(version)):
            causes.finding = Finding(mistake, None, [])
            causes.add(known(mistake, self._exercise))
        running = self._running(version)
        for each in self._whatever_else(running, causes.finding):
            causes.add(each)
        if not causes.faults:
            causes.hint = self._hint(best)
        return causes

    def _borne_out(self, version: Version) -> Version | None:
        """The version with only those edits that make most values right, or nearly so."""
        if not version.edits or count_values(version.outcomes) < FEW_VALUES:
            return None
        mistake = self._mostly(version)
        for edit in sorted(version.edits, reverse=True):
            if not self._helps(edit, version, mistake):
                return self._borne_out(self._without(version, edit))
        return version if self._search.is_fair(version, mistake) else None

    def _helps(self, edit: int, version: Version, mistake: Mistake | None) -> bool:
        row = self._search.row_of(mistake) if mistake else 0
        without = self._without(version, edit)
        after, before = (errors(self._exercise, v.outcomes, mistake) for v in (version, without))
        if np.any(after > before * 1.05 + 1e-3):
            return False
        mended = (version.distances[:, row] == 0) & (without.distances[:, row] > 0)
        if mended.sum() > 1 and count_values(version.outcomes, mended) >= FEW_VALUES:
            return True
        moved = before > after
        is_clear = moved.sum() > 1 and np.median(after[moved] / before[moved]) < 0.25
        # The freer an edit, the nearer it must bring the results to count.
        kind = self._search.offered[edit].kind
        near = 0.5 if kind in _OF_LOOPS else 0.15 if self._is_stage(edit) else 0.03
        return bool(is_clear and np.median(after) < near)

    def _mostly(self, version: Version) -> Mistake | None:
        """A known mistake that gives most of the values that are wrong."""
        exercise = self._exercise
        if not exercise.mistakes or count_values(version.outcomes) < FEW_VALUES:
            return None
        place = int(np.argmin(version.distances[:, 1:].mean(axis=0)))
        mistake = exercise.mistakes[place]
        theirs, right = (errors(exercise, version.outcomes, way) for way in (mistake, None))
        telling = np.isfinite(theirs) & (right > 0)
        if telling.sum() < 2 or not mistake.credit:
            return None
        ratios = theirs[telling] / right[telling]
        is_exact = (version.distances[:, 1 + place] == 0) & telling
        is_sure = is_exact.sum() > 1 and count_values(version.outcomes, is_exact) >= FEW_VALUES
        is_near = np.median(ratios) < 0.1 and ratios.max() < 1 and np.median(theirs[telling]) < 0.1
        return mistake if (is_sure or is_near) and self._search.is_fair(version, mistake) else None

    def _running(self, version: Version) -> Version:
        """The version itself, or if it mostly stops, the least edited one that does not."""
        if 2 * _stops(version) <= len(version.outcomes):
            return version
        others = self._search.versions.values()
        return min(others, key=lambda other: (_stops(other), len(other.edits), other.score))

    def _whatever_else(self, running: Version, finding: Finding | None) -> Iterator[Fault]:
        """Faults that are faults whatever else is wrong."""
        exercise, root, observed = self._exercise, self._search.root, self._observed
        edits = [(n, remark) for n, remark in enumerate(self._search.offered) if not remark.rarity]
        versions = self._search.several([running.edits ^ {number} for number, _ in edits])
        changes = [
            (remark, running, other) if number not in running.edits else (remark, other, running)
            for (number, remark), other in zip(edits, versions, strict=True)
        ]
        is_bare = all(map(self._is_stage, running.edits))
        seen = set(symptoms(exercise, root.outcomes))
        seen |= set(symptoms(exercise, running.outcomes)) if is_bare else set()
        if "parameter_unused" in observed:
            yield fault("parameter_unused", observed["parameter_unused"])
        for remark, before, after in changes:
            gaps = _gaps(before, after)
            if _stops(after) > _stops(before) or not (gaps.any() or _stops(after) < _stops(before)):
                continue
            if finding and finding.mistake and self._undoes(finding.mistake, before, after):
                continue
            if self._is_fault_by_itself(remark, gaps, before, after):
                yield replace(self._general(remark, before), stops=_stops(after) < _stops(before))
            for kind in sorted(seen - set(symptoms(exercise, after.outcomes))):
                if remark.line and KINDS[kind].family == KINDS[remark.kind].family:
                    yield fault(kind, replace(remark, subject=""))
        yield from map(fault, sorted(seen))
        if any(map(_has_nan, root.outcomes)):
            for kind in _UNGUARDED:
                if kind in observed:
                    yield fault(kind, observed[kind])

    def _undoes(self, mistake: Mistake, before: Version, after: Version) -> bool:
        row = self._search.row_of(mistake)
        return bool(after.distances[:, row].mean() > before.distances[:, row].mean() + 0.1)

    def _is_fault_by_itself(
        self, remark: Remark, gaps: Array, before: Version, after: Version
    ) -> bool:
        cases = self._exercise.cases
        if remark.kind == "overflow":
            return "overflow" in self._observed
        if remark.kind in ("truncated", "stored_unrounded") and cases[0].unrounded is not None:
            return bool(np.isin(gaps, (0, 1, 255)).all() and np.mean(gaps == 1) > 0.1)
        if remark.kind in ("magnitude", "made_absolute"):
            expected = [Outcome(case.expected) for case in cases]
            is_lost = _has_negatives(expected) and not _has_negatives(before.outcomes)
            if is_lost and (remark.kind == "magnitude" or _has_negatives(after.outcomes)):
                return True
        if remark.kind == "reads_own_results":
            return gaps.size >= FEW_VALUES and after.score < before.score
        if remark.kind in _TELLING and remark.line:
            return self._mends_what_it_touches(before, after)
        return remark.kind in ("state_kept", "caret", "inside_loop", "result_dropped")

    def _mends_what_it_touches(self, before: Version, after: Version) -> bool:
        """Whether the values that an edit changes lose most of their error, in every case."""
        ratios, count = [], 0
        for case, *outcomes in zip(
            self._exercise.cases, before.outcomes, after.outcomes, strict=True
        ):
            old, new, right = *(flat(each.value) for each in outcomes), flat(case.expected)
            if not (old and new and right and old[0] == new[0] == right[0]):
                continue
            if (touched := np.abs(old[1] - new[1]) > 0.01).any():
                was, is_now = (np.abs(v[1] - right[1])[touched].sum() for v in (old, new))
                ratios.append(is_now / was)
                count += int(touched.sum())
        is_ample = len(ratios) > 2 and count >= 2 * FEW_VALUES
        return is_ample and max(ratios) < 0.95 and bool(np.median(ratios) < 0.5)

    def _hint(self, best: Version) -> str:
        lines = sorted({self._search.offered[edit].line for edit in best.edits} - {0})
        if lines and best.score < 0.5 * self._search.root.score:
            return (
                f"A hint, and no more: a small change to line {lines[0]} brings the results nearer."
            )
        return ""


def _covers_half(finding: Finding | None, version: Version) -> bool:
    """Whether it accounts for at least half of the wrong results that were returned."""
    returned = version.passed.count(False) - _stops(version)
    return finding is not None and 2 * len(finding.cases) >= returned


def _stops(version: Version) -> int:
    return sum(isinstance(outcome.value, Raised) for outcome in version.outcomes)


def _gaps(before: Version, after: Version) -> Array:
    pairs = [
        (flat(a.value), flat(b.value)) for a, b in zip(before.outcomes, after.outcomes, strict=True)
    ]
    gaps = [np.abs(a[1] - b[1]) for a, b in pairs if a and b and a[0] == b[0]]
    return np.nan_to_num(np.concatenate([np.zeros(0), *gaps])).round(3)


def _has_negatives(outcomes: list[Outcome]) -> bool:
    return any(np.any(found[1].real < -0.01) for each in outcomes if (found := flat(each.value)))


def _has_nan(outcome: Outcome) -> bool:
    if isinstance(outcome.value, Raised):
        return "NaN" in outcome.value.text
    return bool((found := flat(outcome.value)) and not np.isfinite(found[1]).all())
