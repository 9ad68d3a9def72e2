"""The viewer in real JupyterLab, worked with the real pointer, fingers and keys."""

import re
import time
import urllib.error
import urllib.request

import nbformat
import numpy as np
import psutil
import pytest
import tifffile
from PIL import Image
from pytest import approx

from edulib import frequency, images, point, quantize, rescale
from tests import lab as driver
from tests.course.site.slides import write_notebook
from tests.support import ROOT, expect, serious_accessibility_faults

CAMERA = images.sample("camera")
PHOTO = CAMERA[60:260, 100:400]
LECTURE_02 = nbformat.read(ROOT / "notebooks/02_histogram_equalization.ipynb", as_version=4)
CELLS = [
    """
import numpy as np
from edulib import explore, frequency, histogram, images, point, quantize
from edulib.display import Cloud, Curve, Grid, Histogram, Pointer, homework, workbench
camera, r = images.sample("camera"), np.arange(256)
x, y = np.indices(camera.shape)
striped = quantize(0.7 * camera + 38 + 35 * np.cos(2 * np.pi * (40 * x + 60 * y) / 512))
""",
    """
@explore(gamma=(0.1, 5.0))
def power(image=camera, gamma=0.5):
    result = point.power_law(image, gamma)
    T = Curve(point.power_law(r, gamma))
    return {"input": image, "output": result, "T": T, "levels": Histogram(result)}
""",
    """
@explore(corners=Pointer("corners", on="curve"), target=Pointer("draw", on="target"))
def plots(corners=[(80, 20), (170, 235)], target=np.ones(256)):
    curve = Curve(point.piecewise(r, corners))
    drawn = Curve(target, xlabel="level", ylim=(0, 2))
    return {"curve": curve, "target": drawn, "corners": str(corners), "t": target[128]}
""",
    """
@explore(at=Pointer("point", on="input"), box=Pointer("region", on="output"))
def window(image=camera, at=(1, 1), box=(0, 0, 9, 9)):
    (x, y), (top, left, height, width) = at, box
    mean = image[top : top + height, left : left + width].mean()
    return {"input": image, "output": image, "window": Grid(np.pad(image, 1)[x:, y:][:3, :3]),
            "at": str(at), "box": str(box), "mean": mean}
""",
    """
@explore(notches=Pointer("paint", on="spectrum", radius=3))
def notch(image=striped, notches=[]):
    result = frequency.apply(image, frequency.notch_reject(image.shape, notches, 3))
    error = round(np.std(result - 0.7 * camera)) if image.shape == camera.shape else 0
    return {"spectrum": frequency.spectrum(image), "output": result,
            "notches": str(notches), "error": error}
""",
    """
@explore(view=Pointer("turn"), cell=Pointer("point", on="grid"))
def cloud(view=(0, 0), cell=(0, 0)):
    return {"cloud": Cloud(r, r, r, view=view), "grid": Grid(r[:12].reshape(3, 4)),
            "input": camera, "view": str(view), "cell": str(cell)}
""",
    """
@explore(at=Pointer("point", on="filter"), labels={"at": "the cutoff"}, preview=256)
def cutoff(image=camera, at=(15, 1)):
    H = frequency.gaussian_lowpass(frequency.distance(image.shape), max(at[0], 1))
    filter = Curve(frequency.gaussian_lowpass(r, max(at[0], 1)) * at[0])
    title = "output " + "that is long " * (at[0] // 20)
    return {"input": image, title: frequency.apply(image, H), "filter": filter, "D": at[0]}
""",
    """
@explore(preview=256, stills={})
def slow(image=camera, endless=False):
    while endless or image.shape[0] > 600:
        np.sort(camera)
    return {"slow": image}
""",
    """
@explore(ends=(0, 255))
def narrow(ends=(100, 100)):
    return {"slice": Curve(r, marks=ends), "ends": str(ends)}
""",
    """
@explore(size=(3, 61, 2), k=range(1, 31), stills={})
def stops(size=41, k=1):
    return {"size": repr(size), "k": k, "ramp": Curve(r)}
""",
    next(cell.source for cell in LECTURE_02.cells if "def your_counts" in cell.source),
    "workbench()",
    "homework()",
]


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("lab")
    # Messages are limited, as on a server that `edulib start` has not set up.
    limit = '--ServerApp.tornado_settings={"websocket_max_message_size": 1000000}'
    settings = driver.ALL_CELLS | {
        "@jupyterlab/apputils-extension/notification": {"fetchNews": "false"}
    }
    with driver.running_lab(scratch, "my course", limit, settings=settings) as running:
        yield running


@pytest.fixture(scope="module")
def notebook(lab, browser):
    """One page and one kernel for all the tests."""
    write_notebook(lab.folder / "viewer.ipynb", *(("code slide", cell.strip()) for cell in CELLS))
    context = browser.new_context(viewport={"width": 1366, "height": 768}, has_touch=True)
    context.set_default_timeout(120_000)
    page, errors = context.new_page(), []
    page.on("pageerror", lambda error: errors.append(error.stack))
    lab.open(page, "viewer.ipynb")
    driver.run_all(page)
    expect(page.locator(".edulib-alive")).to_have_count(len(CELLS) - 1)
    yield page
    context.close()
    assert [error for error in errors if "blob:" in error] == []


def opened(page, title):
    """The first explorer with a panel of this title."""
    place = next(place for place, cell in enumerate(CELLS[1:]) if f'"{title}": ' in cell)
    explorer = page.locator(".edulib-explorer").nth(place)
    explorer.evaluate("element => element.scrollIntoView({block: 'start'})")
    return explorer


def says(locator, text):
    expect(locator).to_contain_text(text)


def reading(explorer, title):
    explorer.evaluate("() => new Promise(requestAnimationFrame)")
    return driver.panel(explorer, title).locator("output")


def on_pixel(explorer, title, row, column):
    return driver.place(driver.panel(explorer, title), (column + 0.5) / 512, (row + 0.5) / 512)


def numbers(locator):
    text = locator.text_content().replace("−", "-")
    return [float(each) for each in re.findall(r"-?\d+\.?\d*", text)]


def readout(explorer, name):
    return explorer.locator(".viewer-readouts span", has_text=re.compile(f"^{name}: "))


def settles(locator, expected, within):
    for _ in range(240):
        if numbers(locator) == approx(expected, abs=within):
            break
        locator.page.wait_for_timeout(250)
    assert numbers(locator) == approx(expected, abs=within)


def press(explorer, name):
    explorer.get_by_role("button", name=name).first.click()


def test_the_server_keeps_its_token_and_listens_on_localhost_only(lab):
    listening = [c for c in psutil.Process(lab.pid).net_connections() if c.status == "LISTEN"]
    assert listening
    assert {each.laddr.ip for each in listening} <= {"127.0.0.1", "::1"}
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with pytest.raises(urllib.error.HTTPError, match="403"):
        direct.open(f"{lab.url}api/contents")
    with direct.open(f"{lab.url}?token={lab.token}") as response:
        assert "00_start_here.ipynb" in response.url


@pytest.mark.browser
def test_pictures_are_large_and_on_one_screen_with_their_slider(notebook):
    explorer = opened(notebook, "T")
    expect(notebook.locator(".edulib-still").first).to_be_hidden()
    expect(notebook.locator("#filebrowser")).to_be_visible()
    for title in ("input", "output"):
        assert driver.panel(explorer, title).locator("canvas").bounding_box()["width"] >= 400
    room = notebook.locator(".jp-Notebook").bounding_box()["height"]
    assert explorer.bounding_box()["height"] + 100 <= room, "a Try of two lines must fit above it"

    output = driver.panel(explorer, "output")
    explorer.get_by_role("slider").first.focus()
    for key in ["ArrowLeft"] + 11 * ["ArrowRight"]:  # Jupyter would fold a section at Left.
        notebook.keyboard.press(key)
    assert driver.shows(output, CAMERA)  # γ = 1
    press(explorer, "Reset")
    assert driver.shows(output, point.power_law(CAMERA, 0.5))
    faults = serious_accessibility_faults(notebook)
    assert [each for each in faults if re.search("viewer-|gallery", each[1])] == []


@pytest.mark.browser
def test_pointing_reads_every_linked_panel_without_the_kernel(notebook):
    explorer = opened(notebook, "T")
    notebook.evaluate("""() => {
        const send = WebSocket.prototype.send;
        window.sent = 0;
        WebSocket.prototype.send = function (data) { window.sent++; send.call(this, data); };
    }""")
    notebook.mouse.move(*on_pixel(explorer, "input", 300, 420))
    row, column, r = map(int, numbers(reading(explorer, "input")))
    result = point.power_law(CAMERA, 0.5)
    s = result[row, column]
    assert (row, column, r) == (approx(300, abs=1), approx(420, abs=1), CAMERA[row, column])
    assert numbers(reading(explorer, "output")) == [row, column, s]
    assert numbers(reading(explorer, "T")) == [r, s]
    assert numbers(reading(explorer, "levels")) == [s, approx(100 * np.mean(result == s), rel=0.01)]
    assert notebook.evaluate("window.sent") == 0


@pytest.mark.browser
def test_wheel_keys_and_fingers_magnify_and_pan_linked_pictures(notebook):
    explorer = opened(notebook, "T")
    input, output = (driver.panel(explorer, title) for title in ("input", "output"))

    def column_at(across):
        notebook.mouse.move(*driver.place(output, across, 0.5))
        return numbers(reading(explorer, "output"))[1]

    def columns_seen():
        return (column_at(0.9) - column_at(0.1)) / 0.8

    notebook.mouse.move(*driver.place(input, 0.5, 0.5))
    notebook.mouse.wheel(0, 120)
    expect(explorer.get_by_role("button", name="Reset")).not_to_be_in_viewport()
    assert columns_seen() == approx(512, abs=4)

    opened(notebook, "T")
    notebook.mouse.move(*driver.place(input, 0.5, 0.05))  # In the even sky.
    notebook.keyboard.down("Control")
    for _ in range(12):
        notebook.mouse.wheel(0, -100)
    notebook.keyboard.up("Control")
    assert columns_seen() < 8
    assert 0.01 < np.mean(driver.pixels(output) < 100) < 0.1, "black digits on the light pixels"
    before = column_at(0.5)
    driver.drag(notebook, driver.place(input, 0.9, 0.5), driver.place(input, 0.1, 0.5))
    assert column_at(0.5) - before == approx(4.5, abs=1)

    input.locator(".viewer-stage").focus()
    for key in "0+":
        notebook.keyboard.press(key)
    assert columns_seen() == approx(256, abs=3)
    press(explorer, "Show the whole")

    spreads = [(0.4, 0.6), (0.3, 0.7), (0.1, 0.9)]
    driver.swipe(
        notebook, *([driver.place(input, across, 0.5) for across in pair] for pair in spreads)
    )
    assert columns_seen() == approx(128, abs=4)
    press(explorer, "Show the whole")


@pytest.mark.browser
def test_the_wipe_the_profile_and_the_filled_window(notebook):
    explorer = opened(notebook, "T")
    output, result = driver.panel(explorer, "output"), point.power_law(CAMERA, 0.5)
    press(explorer, "Wipe")
    driver.drag(notebook, driver.place(output, 0.5, 0.2), driver.place(output, 0.25, 0.2))
    assert driver.shows(output, np.hstack([CAMERA[:, :128], result[:, 128:]]))
    press(explorer, "Wipe")

    press(explorer, "Draw a line")
    driver.drag(notebook, *(on_pixel(explorer, "input", 400, column) for column in (20, 480)))
    profile = driver.panel(explorer, "profile")
    name = profile.get_by_role("application").get_attribute("aria-label")
    row, first, _, _ = map(int, re.findall(r"\d+", name))
    assert (row, first) == approx((400, 20), abs=1)
    notebook.mouse.move(*driver.place(profile, 0.8, 0.5))
    along, *values = map(int, numbers(reading(explorer, "profile")))
    assert values == [CAMERA[row, first + along], result[row, first + along]]
    press(explorer, "Draw a line")

    press(output, "Fill the window")
    expect(output.locator("canvas")).to_have_css("height", re.compile(r"^6\d\d"))
    notebook.keyboard.press("Escape")
    expect(driver.panel(explorer, "input")).to_be_visible()


@pytest.mark.browser
def test_corners_are_dragged_and_a_target_is_drawn(notebook):
    explorer = opened(notebook, "curve")
    one, other = (explorer.get_by_role("slider", name=f"corner {n}") for n in (1, 2))
    boxes = [each.bounding_box() for each in (one, other)]
    start, end = (np.array([box["x"], box["y"]]) + box["width"] / 2 for box in boxes)
    driver.drag(notebook, start, (start + end) / 2)
    settles(readout(explorer, "corners"), [125, 127.5, 170, 235], within=2)
    other.focus()
    for key in ("Shift+ArrowRight", "ArrowDown"):
        notebook.keyboard.press(key)
    says(readout(explorer, "corners"), "(180, 234)")

    target = driver.panel(explorer, "target")
    driver.drag(notebook, driver.place(target, 0.3, 0.2), driver.place(target, 0.9, 0.2))
    height = numbers(reading(explorer, "target"))[1]
    assert height > 1.3
    settles(readout(explorer, "t"), [height], within=0.02)


@pytest.mark.browser
def test_a_pixel_gives_its_window_and_a_region_its_mean(notebook):
    explorer = opened(notebook, "window")
    at = readout(explorer, "at")
    notebook.mouse.move(5, 5)
    notebook.touchscreen.tap(*on_pixel(explorer, "input", 150, 260))
    settles(at, [150, 260], within=2)
    x, y = map(int, numbers(at))
    window = [int(cell) for cell in explorer.locator("td").all_text_contents()]
    assert window == CAMERA[x - 1 : x + 2, y - 1 : y + 2].ravel().tolist()
    notebook.mouse.move(*on_pixel(explorer, "input", 400, 100))  # Hovering only inspects.
    assert numbers(reading(explorer, "input"))[:2] == approx([400, 100], abs=2)
    notebook.mouse.move(5, 5)
    says(at, str((x, y)))
    driver.panel(explorer, "input").get_by_role("application").focus()
    for key in ("ArrowLeft", "Shift+ArrowDown"):
        notebook.keyboard.press(key)
    says(at, str((x + 10, y - 1)))

    driver.drag(notebook, *(on_pixel(explorer, "output", *at) for at in [(300, 400), (100, 50)]))
    settles(readout(explorer, "box"), [100, 50, 201, 351], within=2)
    x, y, height, width = map(int, numbers(readout(explorer, "box")))
    settles(readout(explorer, "mean"), [CAMERA[x : x + height, y : y + width].mean()], within=0.06)


@pytest.mark.browser
def test_a_picture_is_still_read_when_a_press_takes_the_focus_from_another(notebook):
    explorer = opened(notebook, "T")
    for press_at in (notebook.mouse.click, notebook.touchscreen.tap):
        for title, row in (("output", 100), ("input", 300)):
            press_at(*on_pixel(explorer, title, row, 200))
            expect(driver.panel(explorer, title).locator(".viewer-stage")).to_be_focused()
            assert numbers(reading(explorer, title))[:2] == approx([row, 200], abs=2)


@pytest.mark.browser
def test_the_square_of_a_pointer_stays_orange_under_the_mouse(notebook):
    explorer = opened(notebook, "window")
    notebook.mouse.click(*on_pixel(explorer, "input", 380, 60))  # On the black coat.
    settles(readout(explorer, "at"), [380, 60], within=2)
    says(reading(explorer, "input"), "row")
    red = driver.pixels(driver.panel(explorer, "input"))
    x, y = (place * len(red) // 512 for place in (380, 60))
    assert red[x - 8 : x + 8, y - 8 : y + 8].max() > 200  # The blue cursor has a red of 86.


@pytest.mark.browser
def test_a_click_near_a_peak_takes_the_stripes_away(notebook):
    explorer = opened(notebook, "spectrum")
    error = readout(explorer, "error")
    settles(error, [35 / np.sqrt(2)], within=0.5)
    notebook.mouse.click(*on_pixel(explorer, "spectrum", 256 + 42, 256 + 58))
    says(readout(explorer, "notches"), "[(40, 60)]")
    settles(error, [0], within=2)
    notebook.mouse.click(*on_pixel(explorer, "spectrum", 256 - 40, 256 - 60))
    says(readout(explorer, "notches"), "[]")
    driver.drag(notebook, *(on_pixel(explorer, "spectrum", 296, column) for column in (300, 330)))
    settles(error, [0], within=4)


@pytest.mark.browser
def test_a_finger_and_the_keys_do_what_the_mouse_does(notebook):
    explorer = opened(notebook, "spectrum")
    notches = readout(explorer, "notches")
    notebook.mouse.move(5, 5)
    explorer.get_by_role("button", name="Reset").tap()
    says(notches, "[]")
    notebook.touchscreen.tap(*on_pixel(explorer, "spectrum", 256 + 42, 256 + 58))
    says(notches, "[(40, 60)]")
    driver.panel(explorer, "spectrum").get_by_role("application").focus()
    for key in ("Enter", "Enter"):
        notebook.keyboard.press(key)
    says(notches, "[]")

    explorer = opened(notebook, "window")
    explorer.get_by_role("button", name="Reset").tap()
    says(readout(explorer, "box"), "(0, 0, 9, 9)")
    driver.swipe(notebook, *([on_pixel(explorer, "output", *at)] for at in [(100, 50), (300, 90)]))
    settles(readout(explorer, "box"), [100, 50, 201, 41], within=2)
    driver.panel(explorer, "output").get_by_role("application").focus()
    for key in ("Shift+ArrowRight", "Enter", "Shift+ArrowRight", "ArrowDown", "Enter"):
        notebook.keyboard.press(key)
    says(readout(explorer, "box"), ", 2, 11)")


@pytest.mark.browser
def test_a_setting_stays_where_the_hand_put_it_and_is_saved_once(notebook, lab):
    explorer = opened(notebook, "filter")
    plot = driver.panel(explorer, "filter")
    says(plot, "click or drag: the cutoff")
    assert explorer.bounding_box()["height"] < 500, "its Try must fit on the screen too"
    box = plot.locator("canvas").bounding_box()
    notebook.mouse.move(*driver.place(plot, 0.6, 0.5))
    pointed = numbers(reading(explorer, "filter"))
    notebook.mouse.down()
    settles(readout(explorer, "D"), pointed[:1], within=0)
    # The title has grown by several lines, and the curve has left its axes.
    notebook.mouse.move(*driver.place(plot, 0.6, 0.5))
    assert plot.locator("canvas").bounding_box() == box
    assert numbers(reading(explorer, "filter")) == pointed
    notebook.mouse.up()

    notebook.mouse.move(*driver.place(plot, 0.3, 0.3), steps=4)
    explorer.get_by_role("button", name="Save").dblclick()
    says(explorer.locator("div[role=status]"), "Saved 512×512")
    H = frequency.gaussian_lowpass(frequency.distance(CAMERA.shape), pointed[0])
    saved = images.load(lab.folder / "cutoff_1.png")
    assert np.array_equal(saved, quantize(frequency.apply(CAMERA, H)))
    press(explorer, "Reset")
    says(readout(explorer, "D"), "D: 15")
    assert not (lab.folder / "cutoff_2.png").exists()


@pytest.mark.browser
def test_the_spectrum_of_a_large_photo_keeps_its_scale_under_the_hand(notebook, tmp_path):
    explorer = opened(notebook, "spectrum")
    press(explorer, "Reset")
    images.save(tmp_path / "wide.png", np.kron(CAMERA[:400, :400], np.ones((3, 4), np.uint8)))
    driver.send(explorer, tmp_path / "wide.png")
    says(explorer.locator(".viewer-status"), "Full size, 1200×1600")
    spectrum = driver.panel(explorer, "spectrum")
    x, y = driver.place(spectrum, 0.8, 0.3)
    notebook.mouse.move(x, y)
    u, v = numbers(reading(explorer, "spectrum"))[:2]
    notebook.mouse.down()
    notebook.mouse.move(x + 5, y)
    says(explorer.locator(".viewer-status"), "Quick preview")
    notebook.mouse.move(x + 8, y)
    notebook.mouse.up()
    says(explorer.locator(".viewer-status"), "Full size")
    dabs = np.reshape(numbers(readout(explorer, "notches")), (-1, 2))
    assert np.abs(dabs - (u, v)).max() < 9 * 1600 / 400
    press(explorer, "image: wide.png")
    explorer.get_by_role("button", name="The example").click()
    expect(explorer.locator(".viewer-status")).to_be_hidden()


@pytest.mark.browser
def test_either_handle_of_a_range_can_be_taken_and_its_track_stays(notebook):
    explorer = opened(notebook, "slice")
    track = explorer.locator(".noUi-base").bounding_box()
    box = explorer.get_by_role("slider").first.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    driver.drag(notebook, (x, y), (x - track["width"] * 95 / 255, y))
    settles(readout(explorer, "ends"), [5, 100], within=1)
    assert explorer.locator(".noUi-base").bounding_box() == track


@pytest.mark.browser
def test_sliders_reach_every_stop_when_they_send_unrounded_numbers_as_colabs_do(notebook):
    explorer = opened(notebook, "ramp")
    says(readout(explorer, "size"), "size: 41")
    explorer.locator(".noUi-target").evaluate_all("""sliders => sliders.forEach(({ noUiSlider }) =>
        noUiSlider.updateOptions({ format: { from: Number, to: (value) => value } }))""")
    for place, (name, stops) in enumerate({"size": range(3, 62, 2), "k": range(1, 31)}.items()):
        handle = explorer.get_by_role("slider").nth(place)
        box = handle.bounding_box()
        y = box["y"] + box["height"] / 2
        driver.drag(notebook, (box["x"] + box["width"] / 2, y), (box["x"] - 200, y))
        handle.focus()
        for stop in stops[:8]:  # Among them are the first that come out a little low.
            expect(readout(explorer, name)).to_have_text(f"{name}: {stop}")
            notebook.keyboard.press("ArrowRight")


@pytest.mark.browser
def test_typed_counts_that_make_no_picture_get_a_sentence(notebook):
    explorer = opened(notebook, "before")
    alert = explorer.locator(".edulib-message").get_by_role("alert")
    for typed, count in ("0 0 0 0", 1), ("1 2 3", 0), ("5", 1):
        explorer.locator("textarea").fill(typed)
        expect(alert.filter(has_text="Type a count for each")).to_have_count(count)
    press(explorer, "Reset")
    expect(alert).to_have_count(0)


@pytest.mark.browser
def test_long_work_shows_its_progress_and_ends_at_stop_or_at_a_move(notebook, lab, tmp_path):
    explorer = opened(notebook, "slow")
    status, endless = explorer.locator(".viewer-status"), explorer.get_by_label("endless")
    endless.check()
    says(status, re.compile(r"Computing: [1-9]\d* s"))
    press(explorer, "Stop")
    says(explorer.get_by_role("alert").last, "Stopped")
    endless.uncheck()
    expect(explorer.locator(".viewer-stale")).to_have_count(0)

    images.save(tmp_path / "tall.png", np.vstack([CAMERA, CAMERA]))
    driver.send(explorer, tmp_path / "tall.png")
    says(status, re.compile(r"Computing all 1024×512 pixels: [1-9]\d* s"))
    press(explorer, "Save")
    press(explorer, "Stop")
    press(explorer, "Compute at full size")
    expect(status.get_by_role("button", name="Stop")).to_be_visible()
    press(explorer, "image: tall.png")
    explorer.get_by_role("button", name="The example").click()
    expect(status).to_be_hidden()
    assert list(lab.folder.glob("slow*")) == []


@pytest.mark.browser
def test_a_cloud_is_turned_and_saved_and_a_grid_is_clicked(notebook, lab):
    explorer = opened(notebook, "cloud")
    x, y = driver.place(driver.panel(explorer, "cloud"), 0.5, 0.5)
    driver.drag(notebook, (x, y), (x + 100, y + 50))
    says(readout(explorer, "view"), "(-60, 30)")
    notebook.keyboard.press("ArrowLeft")
    says(readout(explorer, "view"), "(-57, 30)")
    explorer.get_by_text("6", exact=True).click()
    says(readout(explorer, "cell"), "(1, 2)")
    press(explorer, "Save")
    says(explorer.locator("div[role=status]"), 'of "cloud"')
    assert np.mean(images.load(lab.folder / "cloud_1.png") == 255) > 0.9, "a plot on white"


@pytest.mark.browser
def test_a_large_photo_has_one_position_and_gives_way_to_its_namesake(notebook, tmp_path):
    explorer, large = opened(notebook, "window"), np.tile(CAMERA, (3, 3))
    images.save(tmp_path / "twice.png", large)
    driver.send(explorer, tmp_path / "twice.png")
    says(explorer.locator(".viewer-status"), "1536×1536")
    notebook.mouse.click(*on_pixel(explorer, "input", 400, 300))
    pointed = numbers(reading(explorer, "input"))[:2]
    assert pointed == approx([1200, 900], abs=8)
    settles(readout(explorer, "at"), pointed, within=0)

    images.save(tmp_path / "twice.png", 255 - CAMERA, overwrite=True)
    other = opened(notebook, "T")
    driver.send(other, tmp_path / "twice.png")
    assert driver.shows(driver.panel(opened(notebook, "window"), "input"), 255 - CAMERA)
    for each in explorer, other:
        press(each, "image: twice.png")
        each.get_by_role("button", name="The example").click()


@pytest.mark.browser
def test_a_sample_is_chosen_and_photos_are_uploaded_seen_whole_and_saved(notebook, lab, tmp_path):
    explorer = opened(notebook, "T")
    output, message = driver.panel(explorer, "output"), explorer.locator("div[role=status]")
    press(explorer, "image: The example")
    brick = explorer.get_by_role("button", name="Brick")
    expect(brick.locator("img")).to_have_attribute("src", re.compile("^data:"))
    brick.click()
    assert driver.shows(output, point.power_law(images.sample("brick"), 0.5))

    sideways, exif = Image.fromarray(np.rot90(PHOTO)), Image.Exif()
    exif[0x0112] = 6  # "Turn me clockwise", as a phone writes it.
    sideways.save(tmp_path / "phone.jpg", exif=exif, quality=98)
    driver.send(explorer, tmp_path / "phone.jpg")
    assert driver.shows(output, point.power_law(PHOTO, 0.5))

    scan = PHOTO.astype(np.uint16)[::-1] * 8 + 500
    tifffile.imwrite(tmp_path / "scan.tif", scan)
    driver.send(explorer, tmp_path / "scan.tif")
    assert driver.shows(output, point.power_law(rescale(scan), 0.5))
    says(message, "stretched")

    grain = np.random.default_rng(0).integers(0, 256, (3000, 4000), np.uint8)  # 12 MB.
    result = point.power_law(grain, 0.5)
    tifffile.imwrite(tmp_path / "large.tif", grain)
    driver.send(explorer, tmp_path / "large.tif")
    says(explorer.locator(".viewer-status"), "Full size, 3000×4000")
    # The root of the mean is 180, and the mean of the roots 170.
    says(explorer.locator(".viewer-status"), "preview was off by 10 levels")
    notebook.mouse.move(*driver.place(output, 0.5, 0.5))
    says(reading(explorer, "output"), "≈")
    for _ in range(5):
        press(explorer, "Magnify (")
    notebook.mouse.move(*driver.place(output, 0.3, 0.6))
    says(reading(explorer, "output"), re.compile(r": \d"))
    row, column, value = map(int, numbers(reading(explorer, "output")))
    assert value == result[row, column]
    press(explorer, "Save")
    says(message, "Saved 3000×4000")
    assert np.array_equal(images.load(lab.folder / "power_1.png"), result)
    press(explorer, "image: large.tif")
    explorer.get_by_role("button", name="The example").click()
    assert driver.shows(output, point.power_law(CAMERA, 0.5))


@pytest.mark.browser
def test_a_photo_is_fixed_by_the_advice_and_saved_as_it_was_seen(notebook, lab, tmp_path):
    clean = np.kron(CAMERA[:400], np.ones((2, 2))) / 5 + 10
    x, y = np.indices(clean.shape)
    stripes = 4 * np.sin(0.2 * x + 0.9 * y)
    grain = np.random.default_rng(0).normal(0, 3, clean.shape)
    images.save(tmp_path / "dark.png", quantize(clean + stripes + grain))
    bench = notebook.locator(".edulib-explorer").last
    driver.send(bench, tmp_path / "dark.png")
    for recipe in ("notch", "Gaussian", "power law"):
        press(bench, f"Try {recipe}")
        says(bench.locator("pre"), f"# {recipe}")
    says(bench.locator(".viewer-status"), "Full size, 800×1024")
    press(bench, "Save")
    says(bench.locator("div[role=status]"), "Saved 800×1024")
    bench.get_by_role("button", name="Save the Python").dblclick()
    expect(bench.get_by_text("Saved the program")).to_be_in_viewport()

    saved, result = images.load(lab.folder / "workbench_1.png"), driver.panel(bench, "result")
    assert driver.shows(result, saved)
    result.locator("canvas").hover()
    row, column, value = map(int, numbers(reading(bench, "result")))
    assert value == saved[row, column]
    sky = saved[20:80, 600:900].astype(float)
    assert np.median(saved) > 100
    assert np.std(np.diff(sky)) < 2
    assert [path.name for path in lab.folder.glob("workbench*.py")] == ["workbench_1.py"]


@pytest.mark.browser
def test_a_student_checks_a_books_answer(notebook):
    checker = notebook.locator(".edulib-homework")
    checker.get_by_label("method").select_option(label="01 threshold")
    checker.get_by_label("matrix", exact=True).fill("2 3 4")
    checker.get_by_label("answer").fill("0 7 7")
    says(checker.get_by_role("status"), "r ≥ t")
    checker.get_by_label("at threshold").select_option(label="white")
    says(checker.get_by_role("status"), "agrees")


@pytest.mark.browser
def test_a_figure_is_live_or_says_that_it_is_not(notebook, lab):
    """The last test of this page, since it restarts the kernel."""
    page, cell = notebook, notebook.locator(".jp-CodeCell").nth(3)
    button, slider = cell.get_by_role("button", name="Make the figures live"), ".noUi-handle"

    def is_still():
        cell.evaluate("element => element.scrollIntoView({block: 'start'})")
        expect(button).to_be_visible()
        expect(cell.locator(".edulib-still img").first).to_be_visible()
        expect(page.locator(slider).filter(visible=True)).to_have_count(0)
        raw = page.get_by_text(re.compile("displaying widget|Loading widget"))
        expect(raw.filter(visible=True)).to_have_count(0)

    def comes_alive_in_place(act):
        top = cell.bounding_box()["y"]
        act()
        expect(page.locator(".edulib-alive")).to_have_count(len(CELLS) - 1)
        expect(button).to_be_hidden()
        assert cell.bounding_box()["y"] == approx(top, abs=3)
        page.mouse.click(*on_pixel(cell, "input", 150, 260))
        settles(readout(cell, "at"), [150, 260], within=2)

    def run_all_and_stall():
        driver.menu(page, "Run", "Run All Cells")
        # The page stands still just after anywidget has started its clock.
        page.evaluate("""() => {
            const create = URL.createObjectURL;
            URL.createObjectURL = (blob) => {
                URL.createObjectURL = create;
                for (const end = Date.now() + 2500; Date.now() < end; );
                return create(blob);
            };
        }""")

    driver.menu(page, "Kernel", "Restart Kernel…")
    page.get_by_role("button", name="Confirm Kernel Restart").click()
    is_still()
    page.get_by_text("| Idle").wait_for()
    comes_alive_in_place(run_all_and_stall)

    # The next day: the file holds its widgets, and their kernel is gone.
    file, written = lab.folder / "viewer.ipynb", time.time()
    page.keyboard.press("ControlOrMeta+s")
    while file.stat().st_mtime < written:
        assert time.time() < written + 120, "the notebook was not saved"
        page.wait_for_timeout(100)
    driver.menu(page, "Kernel", "Shut Down Kernel")
    is_still()
    lab.open(page, "viewer.ipynb")
    is_still()
    expect(page.locator(".edulib-alive")).to_have_count(0)  # No code runs unasked.
    comes_alive_in_place(button.click)
