import numpy as np
import pytest

from explorer.model import link
from explorer.model.lessons import find_sources, read_lesson
from explorer.model.presets import all_presets
from explorer.parts.board import wanted_views
from tests.browser.driver import running_server
from tests.explorer.claims import state_of, words

# For each view, a source that has rows once the view has drawn.
DRAWN = {"sticky": "sticky-image", "survival": "survival-points"}


def address(tab):
    return tab.page.evaluate("location.search")[1:]


def check_shows(tab, scene, **place):
    """The address holds exactly the scene, and its views are on show without a fault."""
    state = state_of(scene)
    state.param.update(**place)
    tab.until(lambda: address(tab) == link.write(state))
    views = wanted_views(state)
    tab.until(lambda: tab.page.locator(".card:visible").count() == len(views))
    for view in views:
        tab.view(view.slug).wait_for()
    tab.settle()
    assert tab.page.locator(".cover:visible, .wrong:visible, .notice:visible").all_inner_texts() == []
    for slug in DRAWN.keys() & {view.slug for view in views}:
        assert all(len(column) for column in tab.data(DRAWN[slug]).values())
    if tab.view("table").is_visible():
        lowest = np.nanmin(state.table.path(0, state.table.perimeter).imag)
        assert np.nanmin(tab.stage("walls")["y"]) == pytest.approx(lowest, abs=1e-4)


def text_of(tab, selector):
    return " ".join(tab.page.locator(selector).inner_text().split())


def test_every_preset_opens_with_its_caption(open_tab):
    tab = open_tab("preset=golden-mean")
    assert "golden mean" in text_of(tab, ".caption")
    for name, preset in all_presets().items():
        tab.page.locator(f".presets .group button[value={name}]").click()
        check_shows(tab, preset.scene, drawer="presets", preset=name)
        assert words(preset.caption) in text_of(tab, ".caption")
        if name == "fig5b":
            assert np.mean(tab.window("sticky")[2:]) == pytest.approx(np.pi / 4)

    name, preset = "two-holes", all_presets()["two-holes"]
    tab.page.locator(f".presets .group button[value={name}]").click()
    tab.answered().press("Remove hole 2")
    tab.until(lambda: "no longer" in text_of(tab, ".caption"))
    assert words(preset.caption) not in text_of(tab, ".caption")
    tab.press("Return to it")
    check_shows(tab, preset.scene, drawer="presets", preset=name)


def test_lessons_can_be_walked_from_the_keyboard(open_tab):
    """test_layout.py opens every step of the others too."""
    tab = open_tab("drawer=lessons", size=(1280, 720))
    for lesson in map(read_lesson, find_sources(None)[:2]):
        # After the first lesson, this is the button at the end of the one before.
        tab.page.locator(f".drawer button[name=open][value={lesson.name}]").click()
        for number, step in enumerate(lesson.steps, start=1):
            if number > 1:
                tab.page.keyboard.press("ArrowRight" if number % 2 else "PageDown")
            check_shows(tab, step.scene, drawer="lessons", lesson=lesson.name, step=number)
            assert words(step.text) in text_of(tab, "article") and words(step.answer) not in text_of(tab, "article")
            tab.page.locator("article summary").click()
            assert words(step.answer) in text_of(tab, "article")

    for key in ("ArrowLeft", "PageUp"):
        tab.page.keyboard.press(key)
        number -= 1
        check_shows(tab, lesson.steps[number - 1].scene, drawer="lessons", lesson=lesson.name, step=number)

    # The arrow keys belong to a slider that Tab has reached, and a clicker's keys never do.
    tab.press("All controls")
    tab.page.locator("input[type=text][name=rho]").press("Tab")
    tab.page.keyboard.press("ArrowRight")
    tab.page.locator(".lesson .changed").wait_for()
    assert tab.page.locator(f"article.step-{number}").is_visible()
    tab.page.keyboard.press("PageDown")
    check_shows(tab, lesson.steps[number].scene, drawer="lessons", lesson=lesson.name, step=number + 1)
    tab.press("All controls")
    tab.page.locator("input[type=range][name=rho]").click()
    tab.page.keyboard.press("ArrowRight")
    check_shows(tab, lesson.steps[number + 1].scene, drawer="lessons", lesson=lesson.name, step=number + 2)


def test_a_lecturers_folder(open_tab, tmp_path):
    text = "# <i>Mine</i>\n## One\n## Two\n```settings\nrho = 0.7\n```\n<b>ρ</b> ![a hat](hat.png)"
    (tmp_path / "mine.md").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    (tmp_path / "bad.md").write_text("## Only\n```settings\nrho = 2\n```")
    with running_server("--lessons", str(tmp_path)) as server:
        tab = open_tab("lesson=mine&step=2", url=server.url, size=(390, 800))
        assert "<b>ρ</b> a hat" in text_of(tab, "article") and text_of(tab, ".lesson h2") == "<i>Mine</i>"
        assert tab.link()["rho"] == ["0.7"] and not tab.page.locator(".drawer img").count()
        assert tab.page.evaluate("document.documentElement.scrollWidth") <= 390

        (tmp_path / "mine.md").write_text("## Edited\n## Two")
        tab.press("Back")
        tab.until(lambda: "Edited" in text_of(tab, ".lesson"))
        tab.press("All lessons")
        assert "'bad.md': step 1, 'Only': rho must be" in text_of(tab, ".lessons")
        assert "Island and sea" in text_of(tab, ".lessons") and "Traceback" not in server.output()
