"""The kinds of problem and the solvers, in teaching order: ours, and a course's own."""

import pkgutil
import re
import runpy
from importlib import import_module
from pathlib import Path

from edulib._files.plan import plan_around
from edulib.practice import topics as our_topics
from edulib.practice.drafts import KINDS
from edulib.practice.solvers import SOLVERS, Solver

for _module in pkgutil.iter_modules(our_topics.__path__, f"{our_topics.__name__}."):
    import_module(_module.name)
_OURS, _OUR_SOLVERS = dict(KINDS), dict(SOLVERS)


def kinds(*topics: str | int) -> list[str]:
    """The kinds of problem on these `topics`, or on the course's lectures, in teaching order.

    A topic is a kind, a lecture's number such as 5 or "06b", a range of lectures such as "1-3",
    the word "pictures", or a Python file of your own with a `generator` in it, which is run.

    >>> kinds(3, "median")
    ['specify', 'specify-nearest', 'median']
    """
    chosen = {name for topic in topics for name in _on_topic(topic)}
    in_order = sorted(KINDS, key=lambda name: (KINDS[name].number, name.startswith("which-")))
    if topics:
        return [name for name in in_order if name in chosen]
    taught = plan_around(Path()).stock_lectures()
    ours = [name for number in taught for name in in_order if KINDS[name].number == number]
    # In the first week no lecture may have problems yet.
    return ours + [n for n in in_order if n not in _OURS and n not in ours] if ours else in_order


def methods() -> list[str]:
    """The names of the homework checker's methods."""
    return sorted(SOLVERS, key=lambda name: name.split()[0])


def solver_named(method: str) -> Solver:
    """By its name in the menu, with or without the lecture's number."""
    for name in methods():
        if method.strip().lower() in (name.lower(), name.lower().partition(" ")[2]):
            return SOLVERS[name]
    raise ValueError(f"There is no method {method!r:.40}; choose from: {', '.join(methods())}.")


def _on_topic(topic: str | int) -> list[str]:
    if str(topic).endswith(".py"):
        return _in_file(Path(str(topic)))
    word = re.sub(r"[\s_–]+", "-", str(topic).strip().lower())
    if word in KINDS:
        return [word]
    if word == "pictures":
        return [name for name in KINDS if name.startswith("which-")]
    # A lecture may also go by its notebook's name, 02_histogram_equalization.
    if ends := re.fullmatch(r"(\d+)([a-z]?)(?:-(\d+)([a-z]?)|-[a-z.-]+)?", word):
        first = f"{int(ends[1]):02}{ends[2]}"
        last = f"{int(ends[3]):02}{ends[4]}" if ends[3] else first
        if found := [name for name, kind in KINDS.items() if first <= kind.number <= last]:
            return found
    raise ValueError(
        f"There are no problems on {topic!r:.40}; give a lecture from 1 to 13, 06b or 09b, "
        f"a range such as 1-3, pictures, a .py file, or one of: {', '.join(kinds())}."
    )


def _in_file(path: Path) -> list[str]:
    before = dict(KINDS)
    runpy.run_path(str(path))
    added = [name for name, kind in KINDS.items() if kind is not before.get(name)]
    replaced = [name for name, solver in _OUR_SOLVERS.items() if SOLVERS[name] is not solver]
    KINDS.update(_OURS)
    SOLVERS.update(_OUR_SOLVERS)
    if replaced:
        raise ValueError(f"edulib has the solver {replaced[0]} already; rename the one in {path}.")
    if taken := [name for name in added if name in _OURS]:
        raise ValueError(f"edulib has a kind named {taken[0]} already; rename the one in {path}.")
    if not added:
        raise ValueError(f"{path} adds no kind of problem: it needs a @practice.generator.")
    return added
