"""The `edulib` command. Each subcommand imports its machinery only when it runs."""

import argparse
import io
import sys
from collections.abc import Callable, Sequence
from importlib.metadata import version
from pathlib import Path

from edulib.course.locate import material

Command = Callable[[argparse.Namespace], int]


def _start(args: argparse.Namespace) -> int:
    """Open the course in JupyterLab. Other options are passed on to Jupyter."""
    from edulib.course.start import start

    return start(args.jupyter_options)


def _init(args: argparse.Namespace) -> int:
    """Copy the course into a folder. Files that are already there are left alone."""
    from edulib.course.copying import copy_course

    print(copy_course(args.folder, with_solutions=args.with_solutions))
    return 0


def _verify(args: argparse.Namespace) -> int:
    """Print every method beside its reference. Exits 1 on a mismatch."""
    from edulib import images, reference

    report = reference.compare(image=images.load(args.image) if args.image else None)
    print(report)
    return 0 if report.passed else 1


def _check(args: argparse.Namespace) -> int:
    """Run the self-check on a filled-in sheet. Exits 1 unless all is right."""
    from edulib.grading.terminal import check_notebook

    return 0 if check_notebook(args.notebook, fallback=material() / "exercises") else 1


def _release(args: argparse.Namespace) -> int:
    """Write the students' sheets in exercises/ from solutions/."""
    from edulib.course.release import release

    return 0 if release(args.solutions, args.out, check=args.check, force=args.force) else 1


def _worksheet(args: argparse.Namespace) -> int:
    """Write printable problem sheets, a different one for each student, and their key."""
    from edulib.course.worksheet import write_worksheets

    written = write_worksheets(
        args.out,
        topics=args.topics,
        roster=args.roster,
        count=args.count,
        problems=args.problems,
        seed=args.seed,
        title=args.title,
        name_column=args.name_column,
        encoding=args.encoding,
    )
    print(written)
    return 0


def _publish(args: argparse.Namespace) -> int:
    """Build the book and the slide decks as a site that needs no network."""
    from edulib.course.publish import publish

    print(publish(args.source or material(), args.out))
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="edulib", description="A course on image enhancement.")
    parser.add_argument("--version", action="version", version=version("edulib"))
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(run: Command, usage: str | None = None) -> Callable[..., argparse.Action]:
        # No abbreviations: a flag added later must not change what an old script means.
        sub = commands.add_parser(
            run.__name__.lstrip("_"),
            help=run.__doc__,
            description=run.__doc__,
            usage=usage,
            allow_abbrev=False,
        )
        sub.set_defaults(run=run)
        return sub.add_argument

    command(_start, usage="edulib start [DIR] [JUPYTER OPTION ...]")

    add = command(_init)
    add("folder", metavar="DIR", type=Path)
    add("--with-solutions", action="store_true", help="copy solutions/ too")

    add = command(_verify)
    add("image", metavar="IMAGE", nargs="?", help="a picture of your own (default: a sample)")

    add = command(_check)
    add("notebook", metavar="NOTEBOOK", type=Path)

    add = command(_release)
    add("--solutions", metavar="DIR", type=Path, default=Path("solutions"))
    add("--out", metavar="DIR", type=Path, default=Path("exercises"))
    add("--check", action="store_true", help="write nothing; exit 1 when out of date")
    add("--force", action="store_true", help="replace sheets that someone has filled in")

    add = command(_worksheet)
    add("--out", metavar="DIR", type=Path, default=Path("worksheets"))
    add("--topics", metavar="TOPIC", nargs="+", help="kinds of problem, or lecture numbers")
    add("--roster", metavar="FILE", type=Path, help="a list of names: one version for each")
    add("--count", metavar="N", type=int, help="the number of versions, without a roster")
    add("--problems", metavar="N", type=int, help="problems on each sheet")
    add("--seed", type=int, default=0, help="the same seed gives the same sheets")
    add("--title", default="Image enhancement")
    add("--name-column", metavar="HEADER", nargs="+", help="the roster's column(s) of names")
    add("--encoding", help="the roster's encoding, when it cannot be told from the file")

    add = command(_publish)
    add("--out", metavar="DIR", type=Path, required=True)
    add("--source", metavar="DIR", type=Path, help="your own copy of the course")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. Bad input ends in one sentence on stderr and exit code 2."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A legacy Windows code page has no γ or ∇: spell them out rather than crash.
            stream.reconfigure(errors="backslashreplace")
    parser = _parser()
    args, args.jupyter_options = parser.parse_known_args(argv)
    if args.jupyter_options and args.run is not _start:
        parser.error(f"unrecognized arguments: {' '.join(args.jupyter_options)}")
    try:
        run: Command = args.run
        return run(args)
    except (ValueError, OSError, ModuleNotFoundError) as error:
        print(f"edulib: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
