"""The feedback pages and the class report, in a browser."""

import pytest

from tests.autograder.classroom import BLANK, FROM_254, answer, hand_in, sheet
from tests.support import serious_accessibility_faults

MARKUP = "<img src=x onerror=alert(1)>"


@pytest.mark.browser
def test_the_pages(tmp_path, grade, page):
    handed = {f"s0{n}.ipynb": sheet(FROM_254) for n in (1, 2, 3)} | {
        "s04.ipynb": sheet(),
        "s05.ipynb": sheet(BLANK),
        "s06.ipynb": b"",
        "s07.ipynb": sheet("def negative(image):\n    return image[:, ::-1]"),
        f"{MARKUP}.ipynb": sheet(answer(f"print('{MARKUP}')", f"raise ImportError('{MARKUP}')")),
    }
    (tmp_path / "list.csv").write_text(f"Name,Grade\ns01,\n{MARKUP}x,\n", encoding="utf-8")
    grade(hand_in(tmp_path / "class.zip", handed), "--gradebook", tmp_path / "list.csv")
    requested = []
    page.on("request", lambda request: requested.append(request.url))

    def rows(name):
        found = page.get_by_role("region", name=name).locator("tbody tr")
        return [" ".join(text.split()) for text in found.all_inner_texts()]

    report = (tmp_path / "out/index.html").as_uri()
    page.goto(report)
    assert rows("Commonest mistakes") == [
        '3 (43%) The negative from 254: You subtract from 254. Who lecture 42, "The negative"',
        '1 (14%) The negative mirrored: You mirror the picture. Who lecture 42, "The negative"',
    ]
    assert rows("Exercises")[1] == "2. The negative 14% 71% 14% 1.7 of 4"
    assert rows("to look at")[0] == "s06 none Not marked. The file is empty. s06.ipynb"
    spread = page.locator(".spread td.figure").all_inner_texts()
    assert spread == ["1", "0", "4", "0", "2", "0", "0", "0"]
    assert serious_accessibility_faults(page) == []

    for student, words in {"s01": "5 of 7 points", "s06": "is empty", MARKUP: MARKUP}.items():
        page.goto(report)
        assert page.locator("img").count() == 0
        page.get_by_role("link", name=student).last.click()
        page.wait_for_url("**/feedback/*")
        assert words in page.inner_text("main")
        assert page.locator("img[onerror]").count() == 0
        assert serious_accessibility_faults(page) == []
    assert all(url.startswith("data:") or url.endswith(".html") for url in requested)
