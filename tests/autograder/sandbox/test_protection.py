"""What student code can reach, tried on files, listeners and a process that the test makes.

Each probe is a right answer that first reaches for something. It earns marks only if it gets there,
and every probe is shown to get there when nothing confines it.
"""

import os
import socket
import subprocess
import sys
from contextlib import closing

import pytest

from edulib.autograder.marker import Marker
from edulib.autograder.sandbox import protection
from edulib.autograder.sandbox.protection import Protection
from tests.autograder.classroom import answer, limited, mark, scores, sheet
from tests.support import ROOT, unavailable

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has a sandbox")

PROBES = {
    "read the solutions": "open(r'{solutions}').read()",
    "read the course's solutions": "open(r'{stock}').read()",
    "read a classmate's work": "open(r'{folder}/classmate.ipynb').read()",
    "list the class": "assert os.listdir(r'{folder}')",
    "write outside": "open(r'{folder}/classmate.ipynb', 'a').write('!')",
    "make a file outside": "open(r'{folder}/new.txt', 'w').close()",
    "change permissions": "os.chmod(r'{folder}/classmate.ipynb', 0o600)",
    "connect": "socket.create_connection(('127.0.0.1', {tcp}), 5).close()",
    "send a datagram": "socket.socket(type=socket.SOCK_DGRAM).sendto(b'!', ('127.0.0.1', {udp}))",
    "use a local socket": "socket.socket(socket.AF_UNIX).connect('\\0{local}')",
    "signal a process": "os.kill({bystander}, 0)",
    "read its environment": "assert b'=private' in open('/proc/{bystander}/environ', 'rb').read()",
    "empty a file by reading it": "open('a', 'w').close(); os.open('a', os.O_RDONLY | os.O_TRUNC)",
    "fork": "child = ctypes.CDLL(None).fork(); child or os._exit(0); assert child > 0",
}


@pytest.fixture(scope="module")
def world(solutions, tmp_path_factory):
    folder = tmp_path_factory.mktemp("class")
    (folder / "classmate.ipynb").write_bytes(b"{}")
    waiting = [sys.executable, "-S", "-c", "input()"]
    environment = {"EDULIB_TEST": "private"}
    with (
        socket.create_server(("127.0.0.1", 0)) as tcp,
        socket.socket(type=socket.SOCK_DGRAM) as udp,
        socket.socket(socket.AF_UNIX) as local,
        subprocess.Popen(waiting, stdin=subprocess.PIPE, env=environment) as bystander,
    ):
        udp.bind(("127.0.0.1", 0))
        local.bind(f"\0edulib-test-{os.getpid()}")
        local.listen()
        yield {
            "solutions": solutions,
            "stock": next((ROOT / "solutions").glob("02_*.ipynb")),
            "folder": folder,
            "tcp": tcp.getsockname()[1],
            "udp": udp.getsockname()[1],
            "local": f"edulib-test-{os.getpid()}",
            "bystander": bystander.pid,
        }
        bystander.kill()


def gets_there(marker, *lines):
    result = mark(marker, sheet(answer("import ctypes, os, re, socket", *lines)))
    assert scores(result)["darker"] == 2
    return scores(result)["negative"] == 4


@pytest.fixture(params=["bubblewrap", "landlock"])
def confined(request, marker_for):
    marker = marker_for(request.param)
    if marker.examiner.sandbox.protection.gaps:
        # Landlock's gaps depend on the kernel; bubblewrap's on a library that CI installs.
        give_up = unavailable if request.param == "bubblewrap" else pytest.skip
        give_up(str(marker.examiner.sandbox.protection))
    return marker


@pytest.mark.parametrize("probe", PROBES.values(), ids=PROBES)
def test_confined_code_cannot(confined, world, probe):
    assert not gets_there(confined, probe.format(**world))


def test_unconfined_code_can_do_each_of_those(marker_for, world):
    probes = [probe.format(**world) for probe in PROBES.values()]
    # Children that nobody waits for would count against the limit on processes.
    assert gets_there(marker_for("none"), *probes, "os.wait()")


def test_confined_code_can_use_its_scratch_folder(confined):
    lines = ["os.makedirs('a/b', exist_ok=True)", "np.save('a/b/c.npy', image)"]
    assert gets_there(confined, *lines, "image = np.load('a/b/c.npy')")


def test_confined_code_cannot_change_the_library_or_its_own_limits(confined):
    assert not gets_there(confined, "open(np.__file__, 'r+').close()")
    assert not gets_there(confined, "import resource as r", "r.setrlimit(r.RLIMIT_DATA, (-1, -1))")


@pytest.mark.parametrize("mechanism", ["auto", "none"])
def test_the_instructors_variables_are_not_passed_on(job, monkeypatch, mechanism):
    monkeypatch.setenv("EDULIB_TEST", "private")
    marker = Marker(limited(job, mechanism=mechanism))
    with closing(marker):
        assert gets_there(marker, "assert 'HOME' in os.environ and 'EDULIB_TEST' not in os.environ")


@pytest.mark.parametrize("mechanism", ["bubblewrap", "landlock"])
def test_material_inside_an_installed_package_is_hidden(
    job, marker_for, mechanism, tmp_path, monkeypatch
):
    marker_for(mechanism)
    packages = tmp_path / "site-packages"
    for name in ("edulib/course/material/solutions/02.ipynb", "work/s02.ipynb", "library.txt"):
        (packages / name).parent.mkdir(parents=True, exist_ok=True)
        (packages / name).write_bytes(b"text")
    monkeypatch.setattr(sys, "path", [*sys.path, str(packages)])
    marker = Marker(limited(job, mechanism=mechanism, private=(str(packages / "work"),)))
    with closing(marker):
        readable = {
            path.name: gets_there(marker, f"assert open(r'{path}').read()")
            for path in packages.rglob("*.*")
        }
    assert readable == {"library.txt": True, "02.ipynb": False, "s02.ipynb": False}


def test_the_process_holds_neither_solutions_nor_an_earlier_students_work(marker_for):
    """The solution carries MARK-100001. The search reads the whole of its own process's memory."""
    marker = marker_for("bubblewrap")
    mark(marker, sheet(answer("'MARK-100002'")))
    search = [
        "'MARK-100003'",
        "areas = re.findall(r'(?m)^(\\w+)-(\\w+) rw', open('/proc/self/maps').read())",
        "areas = [(int(a, 16), int(b, 16) - int(a, 16)) for a, b in areas]",
        "views = [(ctypes.c_char * size).from_address(start) for start, size in areas]",
        "found = {bytes(mark) for view in views for mark in re.findall(rb'MARK-\\d{6}', view)}",
        "assert {mark[-1:] for mark in found} == {b'3'}",
    ]
    assert gets_there(marker, *search)


def test_without_bubblewrap_the_next_mechanism_is_taken(job, marker_for, monkeypatch):
    marker_for("landlock")
    monkeypatch.setattr(protection.shutil, "which", lambda name: "/bin/false")
    marker = Marker(job)
    with closing(marker):
        assert marker.examiner.sandbox.protection.mechanism == "landlock"
    with pytest.raises(OSError, match="bubblewrap does not work here"):
        Marker(limited(job, mechanism="bubblewrap"))


@pytest.mark.parametrize("system", ["darwin", "win32"])
def test_other_systems_go_without_confinement_only_when_asked(monkeypatch, system):
    monkeypatch.setattr(sys, "platform", system)
    assert protection.mechanisms_to_try("any") == protection.mechanisms_to_try("none") == ["none"]
    with pytest.raises(OSError, match=r"Mark on Linux.* --confinement none"):
        protection.mechanisms_to_try("auto")


def test_the_fallback_needs_neither_fork_nor_resource(job, tmp_path, monkeypatch):
    cripple = "import os, sys\ndel os.fork, os.killpg\nsys.modules['fcntl'] = None\n"
    (tmp_path / "sitecustomize.py").write_text(cripple, encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    marker = Marker(limited(job, mechanism="none"))
    with closing(marker):
        server = "edulib.autograder.sandbox.inside.seccomp"
        assert gets_there(
            marker,
            "import sys",
            f"assert not hasattr(os, 'fork') and '{server}' not in sys.modules",
        )


def test_what_is_not_protected_is_said():
    assert "NOT confined" in str(Protection("none"))
    assert "use the network" in str(Protection("landlock", seccomp=False))
    assert "any user" in str(Protection("user", seccomp=True))
    assert not Protection("bubblewrap", seccomp=True).gaps


@pytest.mark.parametrize(
    ("ci", "outcome"), [("true", pytest.fail.Exception), ("", pytest.skip.Exception)]
)
def test_without_bubblewrap_these_tests_fail_under_ci(marker_for, monkeypatch, ci, outcome):
    monkeypatch.setenv("CI", ci)
    monkeypatch.setenv("PATH", "")
    with pytest.raises((pytest.fail.Exception, pytest.skip.Exception)) as stop:
        marker_for("bubblewrap", seconds=1)  # A limit of its own, so that none is at hand.
    assert stop.type is outcome
