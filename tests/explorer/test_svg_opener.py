"""Opening an SVG file in the page, without a browser."""

import base64
import functools
import threading

from explorer.parts.svg_file import SvgOpener
from explorer.runtime import jobs
from tests.explorer.loop import on_a_loop, until


def send(opener, body):
    opener.on_piece(base64.b64encode(f"<svg>{body}</svg>".encode()).decode(), 0)
    opener.on_open("drawing.svg/")
    opener.repaint()


def test_a_file_does_not_wait_for_simulations_and_says_how_many_shapes_it_leaves_out():
    async def scenario(state):
        opener, ended = SvgOpener(state), threading.Event()
        endless = functools.partial(jobs.shared_pool().stream, id(opener.session), lambda _: iter(ended.wait, True))
        try:
            for _ in range(jobs.STREAM_THREADS):
                endless(lambda: None, lanes=1)
            for count, words in ((2, "2 shapes. Choose one:"), (20, "20 shapes. Choose one of the 12 largest:")):
                send(opener, "".join(f'<circle cx="{3 * n}" r="1"/>' for n in range(count)))
                await until(lambda: opener.trouble)
                assert opener.trouble.endswith(words)
        finally:
            ended.set()

    on_a_loop(scenario)
