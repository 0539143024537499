"""The page in a Chromium that has the gaps and limits of an older Safari."""

import numpy as np

OLDER = """() => {
    delete Element.prototype.checkVisibility
    delete Element.prototype.role
    window.addressed = []
    const replace = history.replaceState.bind(history)
    history.replaceState = (...given) => { addressed.push(performance.now()); replace(...given) }
}"""


def test_pictures_keys_and_the_address_need_nothing_new(open_tab):
    tab = open_tab("lesson=island-and-sea&running=0&controls=rho")
    tab.page.evaluate(OLDER)
    assert tab.export("table", "Picture as PNG").startswith(b"\x89PNG")
    for rho in range(500, 999):
        tab.slide("rho", rho / 1000)
        if len(times := tab.page.evaluate("addressed")) > 4:
            break
    assert np.diff(times).min() > 30_000 / 100
    tab.page.keyboard.press("PageDown")
    tab.until(lambda: tab.link().get("step") == ["2"])
