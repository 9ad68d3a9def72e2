"""Report the slides that do not fit: python tools/check_slides.py NOTEBOOK ... [--shots DIR]

Each notebook is presented in Chromium at both sizes: live from JupyterLab with its explorers
running, and as the still deck of `edulib publish`. Exits 1 if a slide has a fault.
"""

import argparse
import io
import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from urllib.parse import quote

import psutil
from PIL import Image
from playwright.sync_api import Browser, Page, sync_playwright

from edulib.course.site import notebooks
from edulib.course.site.assets import copy_assets
from edulib.course.site.decks import write_deck

SIZES = [(1920, 1080), (1280, 720)]
DECK = "document.querySelector('.edulib-deck').edulibDeck"
INSPECT = (Path(__file__).parent / "inspect_slide.js").read_text(encoding="utf-8")
PATIENCE_SECONDS = 240


class Lab:
    """`edulib start` on a folder, with settings of its own, for the length of a `with`."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.token = secrets.token_hex()
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]

    def __enter__(self) -> "Lab":
        private = self.folder / ".jupyter"
        places = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
        options = [
            *("--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={self.port}"),
            *("--ServerApp.port_retries=0", "--expose-app-in-browser"),
        ]
        self.server = psutil.Popen(
            [sys.executable, "-m", "edulib", "start", str(self.folder), *options],
            env=os.environ | dict.fromkeys(places, str(private)) | {"JUPYTER_TOKEN": self.token},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        while not any(private.glob("jpserver-*.json")):
            if self.server.poll() is not None:
                raise OSError("JupyterLab did not start; try `edulib start` to see why.")
            time.sleep(0.2)
        return self

    def __exit__(self, *_error: object) -> None:
        for process in [*self.server.children(recursive=True), self.server]:
            process.kill()
        self.server.wait()

    def open(self, page: Page, notebook: Path) -> None:
        """Open a copy of the notebook, and wait for its kernel."""
        copy = f"notebooks/{secrets.token_hex(3)}-{notebook.name}"
        shutil.copyfile(notebook, self.folder / copy)
        address = f"http://127.0.0.1:{self.port}/lab/tree/{quote(copy)}"
        page.goto(f"{address}?token={self.token}&reset")
        page.wait_for_function(
            f"""() => {{
                const context = window.jupyterapp?.shell.currentWidget?.context;
                return context?.path === {json.dumps(copy)} && context.isReady &&
                    context.sessionContext.session?.kernel?.connectionStatus === "connected";
            }}"""
        )
        page.locator("#jupyterlab-splash").wait_for(state="detached")

    def present(self, page: Page, notebook: Path) -> None:
        """Open the notebook, press Present, and run all its cells."""
        self.open(page, notebook)
        page.locator('[data-command="edulib:present"]:visible').click()
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        page.wait_for_function(
            """() => [".edulib-live", ".edulib-still"]
                .map((name) => document.querySelectorAll(name).length)
                .every((count, _, [first]) => count === first)
                || document.querySelector("[data-mime-type$=stderr]")"""
        )

    def leave(self, page: Page) -> None:
        """Stop the kernel of the open notebook."""
        page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")


def open_deck(page: Page, deck: Path) -> None:
    page.goto(deck.as_uri())
    page.wait_for_selector("[data-ready]")


def faults(page: Page, shots: list[bytes] | None = None) -> list[str]:
    """What is wrong with each slide of the deck on `page`, with all its fragments shown."""
    found: dict[str, list[str]] = {}
    for width, height in SIZES:
        page.set_viewport_size({"width": width, "height": height})
        for index in range(page.evaluate(f"{DECK}.slides.length")):
            slide = page.evaluate(INSPECT, index)
            for fault in slide["faults"]:
                line = f'slide {index + 1} "{slide["title"]}": {fault}'
                found.setdefault(line, []).append(f"{width}×{height}")
            if shots is not None and (width, height) == SIZES[-1]:
                shots.append(page.screenshot())
    return [f"{line} ({', '.join(sizes)})" for line, sizes in found.items()]


def save_shots(shots: list[bytes], folder: Path, name: str) -> None:
    """Write every slide, and contact sheets of six."""
    folder.mkdir(parents=True, exist_ok=True)
    for pattern in (f"{name}-[0-9][0-9].png", f"{name}-sheet[0-9][0-9].png"):
        for stale in folder.glob(pattern):
            stale.unlink()
    for number, shot in enumerate(shots, start=1):
        (folder / f"{name}-{number:02}.png").write_bytes(shot)
    for start in range(0, len(shots), 6):
        sheet = Image.new("RGB", (2 * 646, 3 * 366), "dimgray")
        for place, shot in enumerate(shots[start : start + 6]):
            small = Image.open(io.BytesIO(shot)).resize((640, 360), Image.Resampling.LANCZOS)
            sheet.paste(small, (3 + place % 2 * 646, 3 + place // 2 * 366))
        sheet.save(folder / f"{name}-sheet{start // 6 + 1:02}.png", compress_level=1)


@contextmanager
def chromium() -> Iterator[Browser]:
    path = os.environ.get("EDULIB_CHROMIUM") or shutil.which("chromium")
    quiet = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=quiet)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("notebooks", metavar="NOTEBOOK", nargs="+", type=Path)
    parser.add_argument("--shots", metavar="DIR", type=Path, help="write the slides as pictures")
    parser.add_argument("--only", choices=["live", "still"], help="still is much the quicker")
    args = parser.parse_args()
    modes = [args.only] if args.only else ["still", "live"]
    is_clean = True
    with tempfile.TemporaryDirectory() as name, ExitStack() as stack:
        folder = Path(name)
        page = stack.enter_context(chromium()).new_page()
        page.set_default_timeout(PATIENCE_SECONDS * 1000)
        for mode in modes:
            if mode == "live":
                lab = stack.enter_context(Lab(folder))
            else:
                copy_assets(folder)
            for path in args.notebooks:
                if mode == "live":
                    lab.present(page, path)
                else:
                    open_deck(page, write_deck(notebooks.read(path), folder))
                shots: list[bytes] = []
                found = faults(page, shots if args.shots and mode == modes[-1] else None)
                count = page.evaluate(f"{DECK}.slides.length")
                print(f"{path.name}, {mode}: {count} slides, {len(found)} faults", flush=True)
                for line in found:
                    print(f"  {line}", flush=True)
                if shots:
                    save_shots(shots, args.shots, f"{path.stem}-{mode}")
                if mode == "live":
                    lab.leave(page)
                is_clean &= not found
    return 0 if is_clean else 1


if __name__ == "__main__":
    sys.exit(main())
