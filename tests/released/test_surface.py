"""Nothing that was released goes away."""

from pathlib import Path

from engine import Mushroom
from explorer.model import link
from tests.released.surface import surface

# Every parameter of a link in the first release, each away from its default.
LINK = (
    "rho=cos(pi/5)&alpha=0.4&length=2&stem=rectangular&hole=0.1,0.2&hole=0.5,0.6&method=uniform&seed=3&t-max=1000"
    "&running=0&start=1,0.5&mupo=1,2&max-q=50&unfold=1&ensemble=1&phase=birkhoff&collisions=7&vertical=distance"
    "&dashes=0&zoom=1,2,-3,-2&map-zoom=1,2,0,1&mupos-as=list&rho-zoom=0.1,0.2&measure=all&semilog=1&inset=1"
    "&landscape-zoom=0.3,0.4&stem-zoom=0,0.5&stem-time=20&tab=stem&enlarge=survivors&theme=dark&present=1"
    "&drawer=files&preset=fig5&lesson=the-tail&step=2"
)
PIN = "&pin=rho%3D0.6%26alpha%3D1/2%26length%3D1%26stem%3Dtriangular%26no-hole%3D1%26method%3Dtail%26particles%3D9"
VIEWS = "table sticky birkhoff intervals list survival reasons approximations design landscape returns survivors"
CHOICES = {
    "enlarge": f"{VIEWS} recurrences lyapunov episodes sweep",
    "tab": "explore numbers stem closed sweep",
    "drawer": "closed presets lessons files",
    "preset": "fig2-mupos fig2 fig3-narrow fig3-wide fig5 fig5b fig5c fig5d fig7 fig8 fig10-left fig10-middle "
    "fig10-right half-stadium golden-mean",
    "lesson": "island-and-sea what-a-mupo-is the-tail mupo-free bouncing-balls",
}


def test_every_released_name_argument_flag_and_key_is_still_there(monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    released = (Path(__file__).parents[1] / "data/surface.txt").read_text(encoding="utf-8").splitlines()
    assert len(released) > 500
    assert sorted(set(released) - set(surface())) == []


def test_every_released_parameter_of_a_link_is_read_and_written_back():
    state = link.read(LINK + PIN)
    assert state.notices == []
    assert state.table == Mushroom("cos(pi/5)", "0.4", 2, "rectangular", [(0.1, 0.2), (0.5, 0.6)])
    assert [(pin.experiment.table, pin.particles) for pin in state.pins] == [(Mushroom("0.6", holes=[]), 9)]
    assert set(LINK.split("&")) <= set(link.write(state).split("&"))


def test_every_released_choice_of_a_link_is_known():
    for name, words in CHOICES.items():
        for word in words.split():
            assert getattr(link.read(f"{name}={word}"), name) == word
