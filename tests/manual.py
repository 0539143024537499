"""The pages of the manual, as Markdown reads them."""

import re
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


class Block(NamedTuple):
    line: int
    language: str
    code: str
    note: str  # the comment just above it


def tokens(page):
    return MarkdownIt("commonmark").enable("table").parse(page.read_text("utf-8"))


def inline(page, *kinds):
    return [child for token in tokens(page) for child in token.children or () if child.type in kinds]


def blocks(page):
    """Every block of code. One that is indented or names no language is for the shell."""
    found, note = [], None
    for token in tokens(page):
        if token.type in ("fence", "code_block"):
            found.append(Block(token.map[0] + 1, token.info.strip() or "sh", token.content, note[1] if note else ""))
        note = token.type == "html_block" and re.fullmatch(r"<!--\s*(.*?)\s*-->\s*", token.content, re.DOTALL)
    return found


def anchors(page):
    """The headings' names in links, by GitHub's rule."""
    titles = [title.content for before, title in pairwise(tokens(page)) if before.type == "heading_open"]
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}
