"""Remakes the manual's pictures from the real page: python -m docs.make_pictures"""

import io
from pathlib import Path

from PIL import Image

from tests.browser.driver import Tab, chromium, running_server
from tests.browser.test_editor import Sheet

FOLDER = Path(__file__).parent
DRAWING = "M1 0A1 .8 0 0 1-1 0H-.5L-.8-1.2H.4A.8.8 0 0 0 .4 0Z M0-.8a.2.2 0 0 1-.4 0 .2.2 0 0 1 .4 0Z"
FILM_SIZE, FILM_BYTES_MAX = (960, 540), 3_000_000


def shoot(tab: Tab) -> Image.Image:
    return Image.open(io.BytesIO(tab.page.screenshot())).convert("RGB")


def film(tab: Tab) -> list[tuple[Image.Image, int]]:
    """Frames with their milliseconds: a drag of ρ, a MUPO-free table, a MUPO's sticky set and an orbit."""
    frames = []

    def hold(count: int, milliseconds: int) -> None:
        for _ in range(count):
            frames.append((shoot(tab).resize(FILM_SIZE, Image.Resampling.LANCZOS), milliseconds))

    hold(1, 1200)
    for rho in (0.79, 0.765, 0.74, 0.715, 0.69, 0.665):
        tab.slide("rho", rho)
        tab.settle()
        hold(1, 350)
    tab.type("rho", "cos((5+√2)π/23)")
    tab.settle().page.wait_for_timeout(3000)
    hold(1, 2200)
    tab.type("rho", "0.815")
    tab.settle().click("intervals", 0.83, 5)
    tab.settle()
    hold(1, 1800)
    tab.type("start", "0.3, 0.8085")
    hold(24, 110)
    return frames


def main() -> None:
    with running_server() as server, chromium() as browser:
        tab = Tab(browser, server.url, "mupo=2,5&start=1,0.42", size=(1440, 810)).settle()
        tab.page.wait_for_timeout(4000)
        tab.page.screenshot(path=FOLDER / "explorer.png")
        tab.close()
        tab = Tab(browser, server.url, f"shape=custom&outline={DRAWING}&hole=4.8,5&start=1.4,0.8", size=(1280, 720))
        Sheet(tab.settle()).click(-0.575, -0.3)
        tab.page.wait_for_timeout(4000)
        tab.page.screenshot(path=FOLDER / "outlines.png")
        tab.close()
        frames, durations = zip(*film(Tab(browser, server.url, size=(1280, 720)).settle()), strict=True)
    # One palette for all frames, so that the file stores only what changes.
    palette = frames[-1].quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=3)
    first, *others = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(target := FOLDER / "tour.gif", save_all=True, append_images=others, duration=durations, loop=0)
    if target.stat().st_size > FILM_BYTES_MAX:
        raise SystemExit(f"{target.name} has {target.stat().st_size} bytes, more than {FILM_BYTES_MAX}")


if __name__ == "__main__":
    main()
