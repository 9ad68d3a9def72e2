"""Searching for the few edits after which a wrong function gives the right results.

The student's side runs the edits, and this side compares the results. The search always goes on
from the set of edits that has come nearest, to the right results or to those of a known mistake.
Its work is counted and never timed, so the self-check and marking find the same.
"""

import heapq
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from edulib.grading.attempts import Attempt, Outcome, Raised, Task
from edulib.grading.compare import is_right
from edulib.grading.diagnosis.faults import KINDS, MINOR
from edulib.grading.diagnosis.known_mistakes import Finding, recognize
from edulib.grading.diagnosis.nearness import (
    CUT_OFF,
    FEW_VALUES,
    OTHER_SHAPE,
    STOPPED,
    Gauge,
    count_values,
    flat,
    is_of_the_border,
    middle_agrees,
    on_cases,
    wants_whole_numbers,
)
from edulib.grading.running.edits import COMMON, LIKELY, RARE
from edulib.grading.running.trials import Remark, Trial
from edulib.grading.serialization import Array
from edulib.grading.sheets import Exercise, Mistake

Again = Callable[[Task], Attempt]
Edits = frozenset[int]

# Work, in rough microseconds.
_BUDGET = 1_300_000
_TO_FIND_A_LINE = 40_000
_AN_EDIT = 5000
_A_TRIAL = 450
_A_ROUND = 1500
_SLOW_CASE = 30_000
_A_LOOP = 8000
_ANY_CASE = 2_000_000

_BATCH = 24
_MOST_EDITS = 6
_KEPT = 4
# What is added to the distance, for each edit made and for going on with rarer ones.
_PRICE = {COMMON: 0.012, LIKELY: 0.025, RARE: 0.04}
_DELAY = {COMMON: 0.0, LIKELY: 0.12, RARE: 0.22}
_NO_NEARER = 0.12
_MISTAKE = 0.04
_BRINGS_SLIP = {
    "rounded": {"not_rounded", "truncated", "stored_unrounded"},
    "clipped": {"not_clipped"},
    "truncated": {"not_whole", "not_rounded", "stored_unrounded"},
    "not_rounded": {"integer_type", "integer_array", "rounded", "input_type"},
}
_CANNOT_IMITATE = {"fixed_number", "minus_zero", "negative_half", "loop_short"}


class Interrupted(Exception):
    """The student's side did not answer a round as it should."""


@dataclass
class Version:
    """The function with some edits. It `is_explained` if right, or just as `finding` predicts."""

    edits: Edits
    outcomes: list[Outcome]
    distances: Array
    passed: list[bool]
    finding: Finding | None = None
    score: float = 0.0
    tried: set[int] = field(default_factory=set)

    @property
    def is_explained(self) -> bool:
        covered = self.finding.cases if self.finding else []
        return all(good or place in covered for place, good in enumerate(self.passed))


class Search:
    """`exercise` keeps the cases that are quick enough to be run again and again."""

    def __init__(self, exercise: Exercise, again: Again) -> None:
        self._again, self._work = again, 0
        self._limits = [_SLOW_CASE] * len(exercise.cases)
        self.exercise = exercise
        first = self._ask(range(len(exercise.cases)), [frozenset()], offer=COMMON)
        self.offered, self._rarity = first.offered, COMMON
        costs = first.trials[0].work
        places = [place for place, cost in enumerate(costs) if cost < _SLOW_CASE]
        is_stuck = [_is_endless(outcome) for outcome in first.trials[0].outcomes]
        if len(places) < 2 or all(is_stuck[place] for place in places):
            places = list(range(len(costs)))
        self.places = places
        self.exercise = on_cases(exercise, places)
        self._costs = [costs[place] for place in places]
        self._limits = [
            _A_LOOP if is_stuck[place] else max(_A_LOOP, min(8 * cost, 5 * _SLOW_CASE))
            for place, cost in zip(places, self._costs, strict=True)
        ]
        self._wants_whole_numbers = wants_whole_numbers(exercise)
        self._gauge = Gauge(self.exercise)
        self.versions: dict[Edits, Version] = {}
        self._helpful: dict[int, float] = {}
        self._harmful: set[int] = set()
        self.root = self._note(frozenset(), [first.trials[0].outcomes[place] for place in places])

    def observe(self, places: Sequence[int] = ()) -> list[Remark]:
        return self._ask(places or range(len(self.places)), [], observe=True).observed

    def version(self, edits: Iterable[int]) -> Version:
        return self.several([frozenset(edits)])[0]

    def several(self, sets: Sequence[Edits]) -> list[Version]:
        if new := [edits for edits in dict.fromkeys(sets) if edits not in self.versions]:
            for edits, trial in zip(new, self._trials(range(len(self.places)), new), strict=True):
                self._note(edits, trial.outcomes)
        return [self.versions[edits] for edits in sets]

    def on_all_cases(self, exercise: Exercise, edits: Edits) -> Attempt:
        """One trial on every case, slow and fresh ones too, watched for ready-made methods."""
        task = replace(exercise.task(), limits=[_ANY_CASE] * len(exercise.cases))
        return self._checked(replace(task, trials=[sorted(edits)]))

    def best(self) -> Version:
        """The simplest explained version that was found, or else the nearest."""
        queue = [(0.0, 0, COMMON, self.root)]
        # An edit that takes all the work out, and leaves the input, leads nowhere.
        idle = [Outcome(np.asarray(case.arguments[0])) for case in self.exercise.cases]
        seen, count = {_signature(self.root.outcomes), _signature(idle)}, 0
        found = self.root if self.root.is_explained else None
        while queue and not found and self._work < self._budget():
            _, _, rarity, parent = heapq.heappop(queue)
            children = self._children(parent, rarity, self._budget(), self.is_proof)
            found = min(filter(self.is_proof, children), key=_by_score, default=None)
            following = [(parent, rarity + 1)] if rarity < RARE else []
            for child in children:
                if (signature := _signature(child.outcomes)) not in seen:
                    seen.add(signature)
                    following += [(child, COMMON)] if len(child.edits) < _MOST_EDITS else []
            for version, level in following:
                count += 1
                urgency = version.score + _DELAY[level] * (1 if version.edits else 0.5)
                urgency += _NO_NEARER * (version is not parent and version.score >= parent.score)
                heapq.heappush(queue, (urgency, count, level, version))
        if found is None:
            return min(self.versions.values(), key=_by_score)
        return self._located(self._pruned(self._completed(self._pruned(found))))

    def _budget(self) -> int:
        """A short function has few edits, and is soon searched through."""
        return min(_BUDGET, _AN_EDIT * len(self.offered)) if self._rarity == RARE else _BUDGET

    def is_proof(self, version: Version) -> bool:
        """Whether it is explained, and by nothing that its edits have brought about."""
        if not version.is_explained:
            return False
        finding = version.finding
        kinds = {self.offered[edit].kind for edit in version.edits}
        if finding and finding.slip and kinds & _BRINGS_SLIP.get(finding.slip.name, set()):
            return False
        is_plain = all(self.offered[edit].rarity == COMMON for edit in version.edits)
        is_rescaled = finding and "rescaled" in finding.names
        if is_rescaled and not is_plain and all(each.kind != "rescaled" for each in self.offered):
            return False
        if finding and finding.slip and not is_plain and _are_few(version.outcomes):
            return False
        return self.is_fair(version, finding.mistake if finding else None)

    def is_fair(self, version: Version, mistake: Mistake | None) -> bool:
        """Edits can also turn a function into a known mistake that it never made."""
        for edit in sorted(version.edits):
            kind = self.offered[edit].kind
            if kind != "border" and mistake is None:
                continue
            without = self.version(version.edits - {edit})
            if kind == "border" and not middle_agrees(without.outcomes, version.outcomes):
                return False
            if mistake is None:
                continue
            is_of_border = KINDS[kind].family == "border" and is_of_the_border(
                self.exercise, mistake
            )
            if is_of_border or kind in ("off_center", "step_missing"):
                return False
            if not mistake.credit:
                return False
            if self._is_safe(edit) and kind not in ("not_rounded", "not_clipped"):
                continue
            ran = without.distances[:, 0] < OTHER_SHAPE
            gains = without.distances[ran, 0] - without.distances[ran, self.row_of(mistake)]
            if ran.any() and (gains.mean() < -0.005 or gains.min() < -0.15):
                return False
            is_nearer = ran.any() and gains.mean() > 0.005
            is_plain = self.offered[edit].rarity == COMMON or kind in _CANNOT_IMITATE
            if not is_nearer and not (is_plain and count_values(version.outcomes) >= FEW_VALUES):
                return False
        return True

    def row_of(self, mistake: Mistake) -> int:
        return 1 + next(k for k, each in enumerate(self.exercise.mistakes) if each is mistake)

    def _completed(self, version: Version) -> Version:
        """Go on to undo the known mistake and the slip as well, which tells their lines."""
        limit = self._work + _TO_FIND_A_LINE * (5 if version.edits else 1)

        def is_better(child: Version) -> bool:
            return _parts(child) < _parts(version) and self.is_proof(child)

        for rarity in (COMMON, COMMON, LIKELY, LIKELY, RARE):
            if version.finding:
                until = _BUDGET + limit if rarity == COMMON else limit
                children = self._children(version, rarity, until, is_better)
                version = min(filter(is_better, children), key=_by_score, default=version)
        return version

    def _located(self, version: Version) -> Version:
        """An edit to the code in the place of a larger frame, if one does as well."""
        frames = [e for e in version.edits if self.offered[e].kind in ("border", "off_center")]
        if not frames or (without := self.version(version.edits - {frames[0]})).is_explained:
            return version

        def does_as_well(child: Version) -> bool:
            remark = self.offered[min(child.edits - without.edits)]
            is_slight = remark.line and KINDS[remark.kind].weight <= MINOR
            return bool(is_slight) and _parts(child) <= _parts(version) and self.is_proof(child)

        children = self._children(without, LIKELY, self._work + 4 * _TO_FIND_A_LINE, does_as_well)
        return min(filter(does_as_well, children), key=_by_score, default=version)

    def _pruned(self, version: Version) -> Version:
        for fewer in self.several([version.edits - {edit} for edit in sorted(version.edits)]):
            if _parts(fewer) <= _parts(version) and self.is_proof(fewer):
                return self._pruned(fewer)
        return version

    def _children(
        self, parent: Version, rarity: int, until: int, suffices: Callable[[Version], bool]
    ) -> list[Version]:
        """Try one more edit on two cases that fail, and the most promising on all cases."""
        if rarity > self._rarity and self._work < until:
            self.offered, self._rarity = self._ask([0], [], offer=rarity).offered, rarity
        helpful = sorted(self._helpful, key=lambda edit: self._helpful[edit])[:16]
        edits = [n for n, remark in enumerate(self.offered) if remark.rarity == rarity]
        edits = [
            edit
            for edit in dict.fromkeys([*helpful, *edits] if parent.edits else edits)
            if edit not in parent.tried | parent.edits
            if self._fits_with(edit, parent.edits)
        ]
        probes = self._probes(parent)
        before = self._score(parent.distances[probes].mean(axis=0), frozenset())
        unchanged = _signature([parent.outcomes[place] for place in probes])
        ranked: dict[object, tuple[float, int]] = {}
        children: list[Version] = []
        for start in range(0, len(edits), _BATCH):
            if self._work >= until or any(map(suffices, children)):
                break
            batch = edits[start : start + _BATCH]
            parent.tried.update(batch)
            striking = []
            trials = self._trials(probes, [parent.edits | {edit} for edit in batch])
            for edit, trial in zip(batch, trials, strict=True):
                if (signature := _signature(trial.outcomes)) == unchanged:
                    continue
                distances = np.mean(list(map(self._gauge.of_case, probes, trial.outcomes)), axis=0)
                after = self._score(distances, frozenset())
                if after < before - 0.02:
                    self._helpful[edit] = min(self._helpful.get(edit, 0), after - before)
                elif after >= STOPPED > before + 0.5 and self.offered[edit].rarity > COMMON:
                    self._harmful.add(edit)
                entry = (after + self._price(edit), edit)
                ranked[signature] = min(entry, ranked.get(signature, entry))
                striking += [entry] if distances.min() <= CUT_OFF else []
            children += self.several([parent.edits | {edit} for _, edit in sorted(striking)[:6]])
        if any(map(suffices, children)):
            return children
        order = [edit for _, edit in sorted(ranked.values())]
        kept = order[:_KEPT] + [e for e in order[_KEPT:] if self._is_safe(e)][:_KEPT]
        return children + self.several([parent.edits | {edit} for edit in kept])

    def _is_safe(self, edit: int) -> bool:
        return KINDS[self.offered[edit].kind].is_a_stage

    def _fits_with(self, edit: int, others: Edits) -> bool:
        def is_frame(number: int) -> bool:
            return self.offered[number].kind in ("border", "off_center")

        kind, is_for_levels = self.offered[edit].kind, self.exercise.cases[0].unrounded is not None
        if kind == "not_rounded" and not is_for_levels and not self._wants_whole_numbers:
            return False
        return edit not in self._harmful and not (is_frame(edit) and any(map(is_frame, others)))

    def _probes(self, version: Version) -> list[int]:
        """The cheapest case that is wrong, and the most wrong of the others that cost little."""
        nearest = int(np.argmin(version.distances.mean(axis=0) + self._penalties()))
        gaps = version.distances[:, 0 if version.is_explained else nearest]
        wrong = [place for place, gap in enumerate(gaps) if gap > 0] or list(range(len(gaps)))
        first, *others = sorted(wrong, key=lambda place: self._costs[place])
        cheap = [place for place in others if self._costs[place] < 1500]
        cheap = cheap or [place for place in others[:1] if self._costs[place] < _A_LOOP]
        return [first, *sorted(cheap, key=lambda place: -round(float(gaps[place]), 2))[:1]]

    def _penalties(self) -> Array:
        return np.array([0, *(_MISTAKE if m.credit else 1 for m in self.exercise.mistakes)])

    def _price(self, edit: int) -> float:
        remark = self.offered[edit]
        # Of two edits with one effect, that in the code is better: it has a line.
        return _PRICE[min(remark.rarity, RARE)] + (0 if remark.line else 0.003)

    def _score(self, distances: Array, edits: Edits) -> float:
        return round(float((distances + self._penalties()).min()) + sum(map(self._price, edits)), 6)

    def _note(self, edits: Edits, outcomes: list[Outcome]) -> Version:
        exercise, distances = self.exercise, self._gauge.of(outcomes)
        cases = zip(outcomes, exercise.cases, strict=True)
        passed = [is_right(outcome.value, case, exercise.rules) for outcome, case in cases]
        version = Version(edits, outcomes, distances, passed)
        version.score = self._score(distances.mean(axis=0), edits)
        if not all(passed):
            nearest = sorted(np.argsort(distances[:, 1:].mean(axis=0), kind="stable")[:3])
            likely = replace(exercise, mistakes=[exercise.mistakes[k] for k in nearest])
            version.finding = recognize(likely if edits else exercise, outcomes, passed, not edits)
            self._work += 1200
        self.versions[edits] = version
        return version

    def _trials(self, places: Sequence[int], sets: Sequence[Edits]) -> list[Trial]:
        return self._ask(places, sets).trials

    def _ask(
        self,
        places: Sequence[int],
        sets: Sequence[Edits],
        offer: int | None = None,
        observe: bool = False,
    ) -> Attempt:
        calls = [self.exercise.cases[place].arguments for place in places]
        limits = [self._limits[place] for place in places]
        trials = [sorted(edits) for edits in sets]
        answer = self._checked(Task(self.exercise.name, calls, [], limits, offer, observe, trials))
        # Long loops run about twice as fast as their count says.
        work = sum(min(each, 1000 + each // 2) for trial in answer.trials for each in trial.work)
        self._work += _A_ROUND + _A_TRIAL * len(answer.trials) + work
        return answer

    def _checked(self, task: Task) -> Attempt:
        answer = self._again(task)
        sizes = {len(part) for trial in answer.trials for part in (trial.outcomes, trial.work)}
        if answer.trouble or len(answer.trials) != len(task.trials):
            raise Interrupted
        if sizes - {len(task.calls or [])}:
            raise Interrupted
        if any(remark.kind not in KINDS for remark in answer.offered + answer.observed):
            raise Interrupted
        if task.offer is not None and len(answer.offered) < len(getattr(self, "offered", [])):
            raise Interrupted
        return answer


def _by_score(version: Version) -> tuple[int, float]:
    return (len(_parts(version)) if version.is_explained else 9, version.score)


def _parts(version: Version) -> set[str]:
    return version.finding.names if version.finding else set()


def _are_few(outcomes: Sequence[Outcome]) -> bool:
    """Cut down to 0 and 1, almost anything fits."""
    return all(np.abs(found[1]).max() <= 1 for each in outcomes if (found := flat(each.value)))


def _is_endless(outcome: Outcome) -> bool:
    return isinstance(outcome.value, Raised) and outcome.value.kind == "EndlessLoop"


def _signature(outcomes: Sequence[Outcome]) -> object:
    """Equal for equal results, whatever their type and the noise of floating point."""
    return tuple(
        (found[0], (found[1].astype(np.complex64).round(4) + 0).tobytes())
        if (found := flat(outcome.value))
        else outcome.value
        if isinstance(outcome.value, Raised | str)
        else None
        for outcome in outcomes
    )
