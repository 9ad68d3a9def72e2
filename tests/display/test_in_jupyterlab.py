"""Lecture 01 in real JupyterLab, as a student meets it."""

import urllib.error
import urllib.request

import numpy as np
import psutil
import pytest
import tifffile
from PIL import Image
from playwright.sync_api import expect

from edulib import images, point, rescale
from tests import lab as driver

LECTURE = "notebooks/01_point_processing.ipynb"
PHOTO = images.sample("camera")[60:260, 100:400]


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("lab")
    with driver.running_lab(scratch, "my course", settings=driver.ALL_CELLS) as running:
        yield running


def picture(image):
    found = driver.pixels(image)
    return np.reshape(found["band"], found["shape"])


def becomes(image, expected, tolerance=0):
    """Wait until the page shows this picture; sliders pass through other values on their way."""
    for _ in range(240):
        seen = picture(image)
        if seen.shape == expected.shape and np.abs(seen - expected).mean() <= tolerance:
            return True
        image.page.wait_for_timeout(250)
    return False


def send(explorer, path):
    with explorer.page.expect_file_chooser() as dialog:
        explorer.locator(".widget-upload").click()
    dialog.value.set_files(path)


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
def test_a_student_runs_lecture_01_moves_a_slider_and_uploads_photos(lab, page, tmp_path):
    lab.open(page, LECTURE)
    still = page.locator(".edulib-still").first
    expect(still.locator("img").first).to_be_visible(timeout=60_000)

    driver.run_all(page)
    explorer = driver.explorer(page, "gamma")
    expect(still).to_be_hidden()
    expect(page.get_by_text("Jupyter news")).to_have_count(0)
    assert explorer.bounding_box()["height"] < 560, "it should fit a laptop's screen"
    output, slider = explorer.locator("img").nth(1), explorer.get_by_role("slider").first
    before = picture(output)
    slider.focus()
    for _ in range(10):
        page.keyboard.press("ArrowRight")
    assert becomes(output, picture(explorer.locator("img").first))  # γ = 1
    assert picture(output).mean() < before.mean() - 30
    explorer.get_by_role("button", name="Reset").click()
    assert becomes(output, before)

    sideways, exif = Image.fromarray(np.rot90(PHOTO)), Image.Exif()
    exif[0x0112] = 6  # "Turn me clockwise", as a phone writes it.
    sideways.save(tmp_path / "phone.jpg", exif=exif, quality=98)
    send(explorer, tmp_path / "phone.jpg")
    assert becomes(output, point.power_law(PHOTO, 0.5), tolerance=1.5)

    scan = PHOTO.T.astype(np.uint16) * 8 + 500
    tifffile.imwrite(tmp_path / "scan.tif", scan)
    send(explorer, tmp_path / "scan.tif")
    assert becomes(output, point.power_law(rescale(scan), 0.5))
    expect(explorer.get_by_role("status")).to_contain_text("stretched")

    # More than the 10 MB at which Jupyter's server would drop the connection.
    tifffile.imwrite(tmp_path / "large.tif", np.zeros((3000, 4000), np.uint8))
    send(explorer, tmp_path / "large.tif")
    expect(explorer.get_by_role("status")).to_contain_text("3000×4000", timeout=60_000)
