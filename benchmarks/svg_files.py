"""Fuzz the reader of SVG files, and time its slowest refusals: `python -m benchmarks.svg_files [SECONDS [FILE…]]`.

Each file must give a table or one line of refusal. Any files that are named are mutated too.
"""

import itertools
import logging
import re
import sys
import time
from collections import Counter
from pathlib import Path
from random import Random

from benchmarks.outlines import NUMBERS, TEXTS, mutated
from benchmarks.targets import Targets
from engine import Outline, OutlineError, limits

ELEMENTS = [
    '<rect id="a" class="b" x="1" y="2" width="50%" height="3mm" rx="1"/>',
    '<circle cx="5" cy="5" r="1" style="fill:rgb(1,2,3);opacity:1"/>',
    '<ellipse rx="3" ry="1" transform="rotate(30 5 5) skewX(10) matrix(1 0 0 1 0 0)"/>',
    '<polygon points="0,0 4,0 0,3"/>',
    '<line x2="4" stroke="red"/><polyline points="4 0 0 3 0 0" fill="none" stroke="red"/>',
    '<path d="M0 0H4M0 2H4M4 0A1 1 0 0 1 4 2M0 0V2M4 0V2M0 0L4 2" fill="none" stroke="red"/>',
    '<circle r="2"/><circle r="1.9" fill="none" stroke="red" stroke-width=".2" transform="scale(1 -1)"'
    ' transform-origin="top 0"/>',
    '<use href="#a" x="20" transform="scale(2,1) translate(1)"/>',
    '<symbol id="s" viewBox="0 0 4 3" preserveAspectRatio="xMinYMax slice"><circle r="1"/></symbol>'
    '<use href="#s" width="2"/>',
    "<style>g > .b, #a { fill: none; stroke: #000 } @media print { * { display: none } }</style>",
    *(f'<path d="{text}"/>' for text in TEXTS),
]
WORDS = [*"<>/\"'&;#%(){},. \n\0\ud800", "<g>", "</g>", "<svg>", "</svg>", "&e;", "<!--", "<![CDATA[", "none", "inf"]
_LONGEST_MESSAGE = 1500  # characters, with room for a list of shapes


def mutated_file(random: Random, samples: list[str]) -> str | bytes:
    body = "".join(random.sample([*ELEMENTS, f'<path d="{mutated(random)}"/>'], random.randint(1, 3)))
    own = (
        f'<!DOCTYPE svg [<!ENTITY e "1">]><svg width="10" viewBox="0 0 10 10"><g transform="scale(1)">{body}</g></svg>'
    )
    words = re.findall(r"-?[0-9]*\.?[0-9]+|[a-zA-Z]+|.", random.choice([own, *samples[:1]]), re.DOTALL)
    numbers = [at for at, word in enumerate(words) if word[-1].isdigit()]
    for at in random.sample(numbers, random.randint(0, 3)):
        words[at] = random.choice(NUMBERS)
    if random.random() < 0.4:
        words[random.randrange(len(words))] = random.choice([*WORDS, random.choice(words)])
    text = "".join(words)
    return text if random.random() < 0.7 else text.encode(random.choice(["utf-8", "utf-16", "cp1252"]), "replace")


def costly_files() -> dict[str, str]:
    """Files at the limits, each of which loads one stage of the reader."""
    room, shapes = limits.SVG_DRAWING_MAX - 1000, limits.SVG_SHAPES_MAX
    bodies = {
        "elements": "<g/>" * (limits.SVG_FILE_MAX // 5),
        "an image": f'<image href="data:image/png;base64,{"A" * (limits.SVG_FILE_MAX - 100)}"/>',
        "style rules": f"<style>{'a{fill:red}' * (room // 11)}</style>",
        "style brackets": f"<style>a{{fill:{'(' * room}</style>",
        "transforms": f'<g transform="{"scale(1)" * 200}"/>' * (room // 1600),
        "concentric circles": "".join(f'<circle r="{1 + n}"/>' for n in range(shapes)),
        "crossing circles": "".join(f'<circle r="1" cx="{n * 1e-5}"/>' for n in range(shapes)),
        "nested bends": "".join(
            f'<path d="M{n} 0A{n} {n} 0 1 1 0-{n}v-.5A{n} {n} 0 1 0 {n}.5 0z"/>' for n in range(1, shapes)
        ),
        "loose edges": "".join(f'<path d="M0 0Q{n} 1 {n} 2"/>' for n in range(limits.SVG_EDGES_MAX)),
    }
    return {name: f"<svg>{body}</svg>" for name, body in bodies.items()}


def outcome_of(source: str | bytes) -> str:
    try:
        Outline.from_svg(source, holes=[])
    except OutlineError as error:
        assert str(error).isprintable() and len(str(error)) < _LONGEST_MESSAGE, error
        return "refusals"
    return "tables"


def main(seconds: float = 180, *files: str) -> None:
    logging.disable(logging.WARNING)
    samples = [Path(file).read_text("utf-8") for file in files]
    counts, end, slowest = Counter[str](), time.monotonic() + float(seconds), 0.0
    for seed in itertools.takewhile(lambda _: time.monotonic() < end, itertools.count()):
        random = Random(seed)
        source = mutated_file(random, random.sample(samples, len(samples)))
        began = time.process_time()
        try:
            counts[outcome_of(source)] += 1
        except Exception as error:
            print(f"seed {seed}: {error!r} for {source!r}")
            counts["faults"] += 1
        slowest = max(slowest, time.process_time() - began)
    print(f"{counts['tables']} tables and {counts['refusals']} refusals, the slowest in {slowest:.2f} s")
    for name, source in costly_files().items():
        began = time.process_time()
        outcome_of(source)
        print(f"{name}: {time.process_time() - began:.2f} s")
    with Targets() as targets:
        targets.at_most("faults", counts["faults"], 0)


if __name__ == "__main__":
    main(*sys.argv[1:])
