"""`edulib init` and `edulib update`, on a small course that stands in for the installed one."""

import shutil
import zipfile
from pathlib import Path

import nbformat
import pytest
from nbformat import v4

from edulib.cli import main
from tests.course.own_course import LAB, answered, edit, text_of, write, write_course
from tests.support import ROOT

USERS = ["cli", "_files.plan", "course.copying", "course.copy_record"]


def install(monkeypatch, folder):
    for module in USERS:
        monkeypatch.setattr(f"edulib.{module}.material", lambda: folder)


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    folder = write_course(tmp_path_factory.mktemp("stock"))
    options = ["--solutions", str(folder / "solutions"), "--out", str(folder / "exercises")]
    assert main(["release", *options]) == 0
    return folder


@pytest.fixture
def stock(released, tmp_path, monkeypatch):
    folder = shutil.copytree(released, tmp_path / "stock").resolve()
    install(monkeypatch, folder)
    monkeypatch.chdir(tmp_path)
    return folder


def snapshot(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def new_version(stock):
    for path in stock.rglob("*.ipynb"):
        edit(path, "# A", "# A, better")
        edit(path, "Done.", "Done, better.")
        edit(path, "# Leaf", "# Leaf, better")
    write(stock / "notebooks/04_d.ipynb", "# D")
    options = ["--solutions", str(stock / "solutions"), "--out", str(stock / "exercises")]
    assert main(["release", "--force", *options]) == 0


def run_and_save(path):
    notebook = nbformat.read(path, 4)
    notebook.cells.append(v4.new_code_cell("", execution_count=1))
    notebook.metadata.language_info = {"name": "python", "version": "3.13"}
    for cell in notebook.cells:
        cell.metadata.setdefault("slideshow", {"slide_type": ""})
        cell.metadata.update(editable=True, tags=cell.metadata.get("tags", []))
        if cell.cell_type == "code":
            cell.outputs = [v4.new_output("stream", text="ran")]
    path.write_bytes(nbformat.writes(notebook).replace("\n", "\r\n").encode())


def test_update_replaces_what_was_only_run_and_keeps_what_was_edited(stock, capsys):
    main(["init", "copy"])
    ran, edited = Path("copy/notebooks/01_a.ipynb"), Path("copy/notebooks/02_b.ipynb")
    sheet = answered(f"copy/exercises/{LAB}.ipynb", Path(f"copy/exercises/{LAB}.ipynb"))
    run_and_save(ran)
    edit(edited, "Done.", "Mine.")
    Path("copy/notebooks/03_c.ipynb").unlink()
    mine = edited.read_bytes(), sheet.read_bytes()
    new_version(stock)
    main(["init", "copy"])
    assert "run: edulib update" in capsys.readouterr().out and "better" not in text_of(ran)

    assert main(["update", "copy"]) == 0
    assert "  notebooks/02_b.new.ipynb\n" in capsys.readouterr().out
    assert "better" in text_of(ran) and "better" in text_of(edited.with_name("02_b.new.ipynb"))
    assert (edited.read_bytes(), sheet.read_bytes()) == mine
    names = [path.name for path in sorted(Path("copy/notebooks").iterdir())]
    assert names == ["01_a.ipynb", "02_b.ipynb", "02_b.new.ipynb", "04_d.ipynb"]

    edited.with_name("02_b.new.ipynb").unlink()
    before = snapshot("copy")
    assert main(["update", "copy"]) == main(["init", "copy"]) == 0
    assert snapshot("copy") == before


def test_a_changed_slide_type_is_an_edit_and_so_is_one_of_the_new_version(stock):
    main(["init", "copy", "--with-solutions"])
    lecture = Path("copy/notebooks/01_a.ipynb")
    lecture.write_bytes(lecture.read_bytes().replace(b'"notes"', b'"slide"'))
    new_version(stock)
    main(["update", "copy"])
    edit(lecture.with_name("01_a.new.ipynb"), "better", "mine")
    edit(stock / "notebooks/01_a.ipynb", "better", "best")
    main(["update", "copy"])
    titles = [text_of(path).split("\n")[0] for path in sorted(lecture.parent.glob("01*"))]
    assert titles == ["# A", "# A, mine", "# A, best"]


def test_a_sheet_from_edited_solutions_keeps_its_cases(stock, monkeypatch):
    main(["init", "copy", "--with-solutions"])
    edit(Path(f"copy/solutions/{LAB}.ipynb"), "(0, 99,", "(0, 98,")
    new_version(stock)
    monkeypatch.chdir("copy")
    main(["release"])
    before = snapshot("exercises")
    assert main(["update"]) == main(["release", "2", "--check"]) == main(["release"]) == 0
    assert snapshot("exercises") == before
    assert "better" in text_of(Path(f"solutions/{LAB}.new.ipynb"))


def test_next_follows_the_order_in_the_copy(stock):
    main(["init", "copy"])
    Path("copy/course.toml").write_text('lectures = ["03_c", "01_a"]', encoding="utf-8")
    main(["init", "copy"])
    assert text_of(Path("copy/notebooks/03_c.ipynb")).endswith("**Next:** [A](01_a.ipynb).")
    assert "Next" not in text_of(Path("copy/notebooks/01_a.ipynb"))


def test_a_handout_grows_by_the_week_and_stays_the_instructors(stock, monkeypatch):
    main(["init", "mine", "--with-solutions"])
    monkeypatch.chdir("mine")
    edit(Path("notebooks/02_b.ipynb"), "Done.", "Mine.")
    Path("course.toml").write_text('lectures = ["01_a"]', encoding="utf-8")
    assert main(["init", "../handout"]) == 0
    first, second = Path("../handout/notebooks/01_a.ipynb"), Path("../handout/notebooks/02_b.ipynb")
    assert list(Path("../handout").rglob("*.ipynb")) == [first]
    assert text_of(first) == "# A\n\nSee the last.\n"

    Path("course.toml").write_text('lectures = ["01_a", "02_b"]', encoding="utf-8")
    assert main(["init", "../handout"]) == 0
    assert (
        "[B](02_b.ipynb)" in text_of(first) and Path(f"../handout/exercises/{LAB}.ipynb").exists()
    )
    assert "joke" not in text_of(first) and text_of(second) == "# B\nMine."
    new_version(stock)
    before = snapshot("../handout")
    monkeypatch.chdir("../handout")
    assert main(["update"]) == main(["init", "."]) == 0
    assert snapshot("../handout") == before


def test_a_lecture_that_is_taken_off_the_list_leaves_the_handout_with_its_sheet(stock, capsys):
    main(["init", "mine", "--with-solutions"])
    hand_out = ["init", "handout", "--source", "mine"]
    both = 'lectures = ["02_b", "01_a"]'
    Path("mine/course.toml").write_text(both, encoding="utf-8")
    main(hand_out)
    before = snapshot("handout")

    Path("mine/course.toml").write_text('lectures = ["01_a"]', encoding="utf-8")
    main(hand_out)
    assert f"{LAB}.cases" in capsys.readouterr().out.partition("Removed")[2]
    files = {path.name for path in Path("handout").rglob("*.*")}
    assert files == {"01_a.ipynb", "course.toml", ".edulib-copy.json"}

    Path("mine/course.toml").write_text(both, encoding="utf-8")
    main(hand_out)
    assert snapshot("handout").keys() == before.keys()


def test_a_sheet_that_was_worked_in_is_never_withdrawn(stock):
    main(["init", "mine", "--with-solutions"])
    main(["init", "student", "--source", "mine"])
    sheet = Path(f"student/exercises/{LAB}.ipynb")
    answered(sheet, sheet)
    before = snapshot("student/exercises")

    Path("mine/course.toml").write_text('lectures = ["01_a"]', encoding="utf-8")
    main(["init", "student", "--source", "mine"])
    assert snapshot("student/exercises") == before


def test_a_student_takes_in_a_newer_handout_and_keeps_the_answers(stock):
    main(["init", "mine", "--with-solutions"])
    main(["init", "handout", "--source", "mine"])
    shutil.copytree("handout", "student")
    sheet = answered(f"student/exercises/{LAB}.ipynb", Path(f"student/exercises/{LAB}.ipynb"))
    answers = sheet.read_bytes()
    new_version(Path("mine"))
    main(["init", "handout", "--source", "mine"])
    assert main(["init", "student", "--source", "handout"]) == 0
    assert sheet.read_bytes() == answers and Path("student/notebooks/04_d.ipynb").exists()
    assert "better" in text_of(Path("student/notebooks/01_a.ipynb"))
    assert main(["init", "student", "--source", "hnadout"]) == 2


def test_a_copy_that_is_made_in_edulibs_own_folder_can_be_updated(stock, monkeypatch):
    (shutil.copytree(stock, Path("download")) / "edulib").mkdir()
    monkeypatch.chdir("download")
    main(["init", "../mine", "--with-solutions"])
    new_version(stock)
    main(["update", "../mine"])
    assert "better" in text_of(Path("../mine/notebooks/01_a.ipynb"))


@pytest.mark.parametrize("release", [1, 2])
def test_a_copy_of_an_earlier_release_is_updated(release, tmp_path, monkeypatch):
    stock, copy = tmp_path.resolve() / "stock", tmp_path / "copy"
    for name in ("09_homomorphic", "10_pca", "11_fuzzy", "12_color"):
        for place in ("notebooks/{}.ipynb", "exercises/{}.ipynb", "exercises/cases/{}.cases"):
            (stock / place).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(ROOT / place.format(name), stock / place.format(name))
    install(monkeypatch, stock)
    with zipfile.ZipFile(Path(__file__).with_name(f"copied_with_release_{release}.zip")) as made:
        made.extractall(copy)
    sheet, lecture = copy / "exercises/11_fuzzy.ipynb", copy / "notebooks/11_fuzzy.ipynb"
    edit(sheet, "raise NotImplementedError()", "return 1")
    run_and_save(lecture)
    mine = sheet.read_bytes()

    assert main(["update", str(copy)]) == 0
    assert sheet.read_bytes() == mine and sheet.with_name("11_fuzzy.new.ipynb").exists()
    assert b"data:image" in lecture.read_bytes() and not list(lecture.parent.glob("*.new*"))
    assert "(10_pca.ipynb)" not in text_of(copy / "notebooks/09_homomorphic.ipynb")
    assert not list(copy.rglob("10_pca*"))
    # Release 1 had no lecture 12, so only there is it new and not dropped.
    assert (copy / "notebooks/12_color.ipynb").exists() == (release == 1)


def test_what_is_no_copy_is_refused(stock, capsys):
    assert main(["update", "."]) == main(["update", str(stock)]) == 2
    assert "no copy of the course" in capsys.readouterr().err
    main(["init", "copy"])
    for record, words in [("[]", "damaged"), ('{"format": 2}', "A newer edulib")]:
        Path("copy/.edulib-copy.json").write_text(record, encoding="utf-8")
        assert main(["update", "copy"]) == 2
        assert words in capsys.readouterr().err
