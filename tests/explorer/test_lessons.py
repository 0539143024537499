import re
from html.parser import HTMLParser
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st

from engine import InputError
from explorer.model import lessons, link, settings
from explorer.model.lessons import check_folder, find_lesson, find_sources, parse_lesson, read_lesson
from explorer.parts.board import views_of
from explorer.resources import joined
from explorer.text import prose
from tests.explorer.claims import mupo, state_of, words

OWN = ["island-and-sea", "what-a-mupo-is", "the-tail", "mupo-free", "bouncing-balls", "no-sticking", "in-space"]
OWN += ["draw-a-sticky-table", "ways-out", "two-borders", "the-quantum-mushroom"]
SAMPLE = """# Café billiards

A short one.

## A “wide” mouth

```settings
rho = 0.9
hole = 0.1, 0.2
hole = 0.4, 0.5
semilog
```

Look at *C*~hat~.

> **Try:** this.

### Answer

That.

## The same again

More text.
"""


def parsed(text):
    return parse_lesson("sample", text.encode())


def with_settings(lines):
    return f"# T\n## One\n## Two\n```settings\n{lines}\n```\n"


def read_all(folder):
    return [read_lesson(source) for source in find_sources(folder)]


@pytest.mark.parametrize("name", OWN)
def test_every_step_shows_something_and_asks_something(name):
    for step in find_lesson(name, None).steps:
        state = state_of(step.scene)
        assert state.enlarge in ("", *(view.slug for view in views_of(state)))
        assert state.mupo is None or mupo(state.table, *state.mupo)
        assert "<blockquote>" in step.text and "Try:" in step.text and step.answer


def test_the_buttons_that_a_lesson_names_are_on_the_page():
    page = words(joined("templates/**/*.html"))
    named = re.findall(r"press \*\*(.+?)\*\*", joined("lessons/*.md"))
    assert named and [name for name in named if name not in page] == []


def test_a_lesson_is_cut_into_steps():
    lesson = parsed(SAMPLE)
    first, second = lesson.steps
    assert (lesson.title, words(lesson.summary), first.title) == ("Café billiards", "A short one.", "A “wide” mouth")
    assert (words(first.text), words(first.answer)) == ("Look at Chat. Try: this.", "That.")
    assert "<sub>hat</sub>" in first.text and second.answer == ""
    state = state_of(second.scene)
    assert (state.table.rho.text, state.table.holes, state.semilog) == ("0.9", ((0.1, 0.2), (0.4, 0.5)), True)


def test_the_example_in_the_manual_works():
    manual = (Path(__file__).parents[2] / "docs/lessons.md").read_text(encoding="utf-8")
    lesson = parsed(re.search(r"````markdown\n(.*?)````", manual, re.DOTALL)[1])
    assert [step.scene.table.rho.text for step in lesson.steps] == ["0.9", "0.75"]
    assert [name for name in settings.SETTINGS if f"`{name}`" not in manual] == []


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_any_usual_encoding_gives_the_same_lesson(encoding, newline):
    lesson, plain = parse_lesson("sample", SAMPLE.replace("\n", newline).encode(encoding)), parsed(SAMPLE)
    assert (lesson.title, lesson.steps) == (plain.title, plain.steps)
    assert ("Windows-1252" in lesson.note) == (encoding == "cp1252")


def test_a_lesson_in_another_code_page_opens_with_advice():
    lesson = parse_lesson("mine", "## Łagodny grzyb".encode("cp1250"))
    assert lesson.steps[0].title == "£agodny grzyb" and "save it as UTF-8" in lesson.note


def test_a_lesson_that_was_held_for_a_moment_is_read_again(tmp_path, monkeypatch):
    def held(*_):
        raise PermissionError(13, "Permission denied")

    (tmp_path / "mine.md").write_text(SAMPLE, encoding="utf-8")
    with monkeypatch.context() as patch, pytest.raises(InputError, match="permission denied"):
        patch.setattr(Path, "open", held)
        find_lesson("mine", tmp_path)
    assert find_lesson("mine", tmp_path).steps


@pytest.mark.parametrize(
    "lines",
    [
        "rho = 0.7\nt-max = 1000",
        '  RHO: "0.7"  \n\nt_max=1e3',
        "rho\u00a0=\u00a0“0.7”\nt-max = 1000",
        "http://localhost:5006/?rho=0.7&t-max=1000&theme=dark&drawer=files&lesson=other&step=9",
    ],
)
def test_settings_may_be_typed_or_pasted(lines):
    state = state_of(parsed(with_settings(lines)).steps[1].scene)
    assert (state.table.rho.text, state.t_max, state.theme, state.lesson) == ("0.7", 1000, "light", "")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (with_settings("rho = 2"), "step 2, 'Two': rho must be from"),
        (with_settings("rh0 = 0.5"), "step 2, 'Two': there is no setting 'rh0'; did you mean rho?"),
        (with_settings("rho = 0.5\nrho = 0.6"), "step 2, 'Two': 'rho' is set 2 times"),
        (with_settings("hole = 0.3, 9"), "step 2, 'Two': hole (0.3, 9.0) overruns its wall"),
        (with_settings("?pin=rho%3D0.5"), "step 2, 'Two': pinned curves"),
        (with_settings("rho 0.5"), "step 2, 'Two': line 5, 'rho 0.5', is no setting"),
        (with_settings("") + "```settings\n```", "step 2, 'Two': line 7 begins a second block"),
        ("## One\n```settings\nrho = 0.5\n\nLook here.\n## Two", "step 1, 'One': line 5, 'Look here.', is no setting"),
        ("```settings\nrho = 0.5\n```\n## One", "line 1: settings belong to a step"),
        ("", "it has 0 steps"),
        ("## Step\n" * (lessons.STEPS_MAX + 1), "it has 41 steps"),
        ("## Step\n" + "x" * lessons.BYTES_MAX, "it is too large"),
        ("PK\3\4\0\0word/document.xml", "it is not text"),
    ],
    ids=lambda value: value[:30],
)
def test_a_faulty_lesson_names_file_step_and_cause_and_the_others_work(tmp_path, text, message):
    (tmp_path / "bad.md").write_text(text, encoding="utf-8")
    (tmp_path / "good.md").write_text(SAMPLE, encoding="utf-8")
    bad, *others = read_all(tmp_path)
    assert bad.fault.startswith(f"'bad.md': {message}")
    assert [lesson.name for lesson in others if lesson.steps] == ["good", *OWN]
    assert link.read("lesson=bad", lesson_folder=tmp_path).notices == [f"Left out of the link: {bad.fault}"]


def test_files_are_ordered_and_named_by_their_names(tmp_path):
    for name in ("10-Last.md", "2 week two.MD", "3-last.md", "the-tail.md", "._junk.md", "~$lock.md", "photo.png"):
        (tmp_path / name).write_text(SAMPLE, encoding="utf-8")
    (tmp_path / "folder.md").mkdir()
    found = read_all(tmp_path)
    assert [lesson.name for lesson in found[:4]] == ["week two", "last", "", "the-tail"]
    assert found[2].fault == "'10-Last.md': '3-last.md' has the same name in links; rename one"
    assert [lesson.title for lesson in found if lesson.name == "the-tail"] == ["Café billiards"]
    state = link.read("lesson=week+two&step=2", lesson_folder=tmp_path)
    assert link.read(link.write(state), lesson_folder=tmp_path).lesson == "week two"


def test_an_edited_lesson_is_read_again(tmp_path):
    for title in ("Before", "Afterwards"):
        (tmp_path / "mine.md").write_text(f"# {title}\n## One\n", encoding="utf-8")
        assert find_lesson("mine", tmp_path).title == title


def test_a_missing_or_crowded_folder_is_refused_and_the_own_lessons_remain(tmp_path):
    check_folder(tmp_path)
    for number in range(lessons.FILES_MAX + 1):
        (tmp_path / f"{number}.md").touch()
    for folder, cause in ((tmp_path / "gone", "must be a folder"), (tmp_path / "1.md", "must be a"), (tmp_path, "101")):
        with pytest.raises(InputError, match=cause):
            check_folder(folder)
        refused, *others = read_all(folder)
        assert cause in refused.fault and [lesson.name for lesson in others] == OWN


class Tags(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.found = []
        self.feed(markup)

    def handle_starttag(self, tag, attributes):
        self.found.append((tag, dict(attributes)))


PIECES = ["<b>", "<img src=x>", "![a](http://example.org/a.png)", "[a](javascript:a)", "[a](data:image/png;a)"]
PIECES += ["[a](https://example.org)", '[a](?rho=1 "b\\" c")', "\n", "\n## ", "\n```", "`", "*", "~", "> ", "&lt;", " "]


@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
@hypothesis_settings(deadline=None, derandomize=True)
def test_a_lecturers_text_stays_text(text):
    for tag, attributes in Tags(prose.render(text)).found:
        assert tag in {"p", "a", "h2", "pre", "code", "em", "strong", "sub", "blockquote", "hr", "ul", "li", "br"}
        assert attributes.keys() <= {"href", "title", "target", "rel", "class"}
        assert attributes.get("href", "?").startswith(("https://", "http://", "?"))


def test_tags_and_images_show_as_words():
    assert words(prose.render("<b>1 < 2</b> ![a hat](hat.png)")) == "<b>1 < 2</b> a hat"


def test_a_short_link_opens_a_step_and_its_own_values_win():
    state = link.read("lesson=what-a-mupo-is&step=2")
    assert (state.drawer, state.step, state.unfold, state.enlarge, state.notices) == ("lessons", 2, True, "table", [])
    assert link.read("lesson=island-and-sea").start == (1, 0.6)
    state = link.read("lesson=island-and-sea&step=3&rho=0.4&phase=sticky")
    assert (state.table.rho.text, state.table.length, state.table.holes, state.phase) == ("0.4", 0.5, (), "sticky")


def test_a_link_of_the_page_round_trips_after_the_reader_undid_a_step():
    state = link.read("lesson=what-a-mupo-is&step=2")
    state.param.update(unfold=False, enlarge="", start=None, drawer="closed", preset="fig5")
    assert settings.dump(link.read(link.write(state))) == settings.dump(state)


@pytest.mark.parametrize(
    ("query", "lesson", "message"),
    [
        ("lesson=the-tale", "", "there is no lesson 'the-tale'; did you mean the-tail?"),
        ("lesson=../lessons/3-the-tail", "", "there is no lesson"),
        ("lesson=the-tail&step=7", "the-tail", "step must be from 1 to 6 in this lesson, not '7'"),
        ("lesson=the-tail&step=x", "the-tail", "step cannot be"),
        ("step=2", "", "without a lesson"),
    ],
)
def test_an_unknown_lesson_or_step_gives_a_notice(query, lesson, message):
    state = link.read(f"{query}&seed=5")
    [notice] = state.notices
    assert message in notice and (state.lesson, state.step, state.seed) == (lesson, 1, 5)
