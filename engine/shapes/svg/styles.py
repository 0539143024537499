"""The few CSS properties that say whether an element is seen and where, from attributes, styles and sheets."""

import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

import cssselect2
import tinycss2
import tinycss2.color3

from engine import limits
from engine.shapes.paths.errors import OutlineError

Style = dict[str, str]

_INHERITED = ("visibility", "fill", "fill-opacity", "stroke", "stroke-opacity", "stroke-width")
_PROPERTIES = (*_INHERITED, "display", "opacity", "transform", "transform-origin", "transform-box")
_EMBEDDED = re.compile(r"data:[\w/+.;=-]{0,80}base64,[A-Za-z0-9+/=\s]*+")  # a font or an image, which can be huge
# Names, classes, ids and the descendant and child combinators. Others depend on a pointer or are costly to match.
_SELECTOR = re.compile(r"[\w\s.#*>-]{1,200}")
_COMBINATOR = re.compile(r"[\s>]+")
_MATCHING_MAX = 2_000_000  # tests of an element against a selector
_WHITE = (1, 1, 1)


class StyleSheet:
    """All the <style> elements of a document. Rules inside @media and other such blocks are passed over."""

    def __init__(self, root: Element) -> None:
        self._matcher = cssselect2.Matcher()
        self._wrappers = {each.etree_element: each for each in _wrapped(root)}
        self._styles: dict[Element, Style] = {}
        self._characters = 0
        depth = max(len(each.ancestors) for each in self._wrappers.values())
        tests = 0
        for selector, declarations in self._rules("\n".join(each.text or "" for each in root.iter("style"))):
            tests += len(self._wrappers) * depth ** len(_COMBINATOR.findall(selector))
            if tests > _MATCHING_MAX:
                raise OutlineError("the SVG file's style sheet is too intricate; save it with styles as attributes")
            try:
                self._matcher.add_selector(cssselect2.compile_selector_list(selector)[0], declarations)
            except cssselect2.SelectorError:  # which a browser passes over too
                continue

    def style_of(self, element: Element, parent: Style) -> Style:
        """An element's properties, with those that it inherits. Its `parent` may be a `use`."""
        if element not in self._styles:
            self._styles[element] = self._cascade(element)
        return {name: parent[name] for name in _INHERITED if name in parent} | self._styles[element]

    def _cascade(self, element: Element) -> Style:
        from_sheets = [
            each for *_, declarations in self._matcher.match(self._wrappers[element]) for each in declarations
        ]
        inline = _declarations(self._counted(element.get("style", "")))
        style = {name: element.attrib[name].strip().lower() for name in _PROPERTIES if name in element.attrib}
        style |= {name: value for name, value, _ in sorted([*from_sheets, *inline], key=lambda each: each[2])}
        return {name: value for name, value in style.items() if value != "inherit"}

    def _rules(self, sheet: str) -> Iterator[tuple[str, list[tuple[str, str, bool]]]]:
        for rule in tinycss2.parse_stylesheet(self._counted(sheet), skip_comments=True, skip_whitespace=True):
            if rule.type == "qualified-rule" and (declarations := _declarations(rule.content)):
                for selector in _flat_text(rule.prelude).split(","):
                    if _SELECTOR.fullmatch(selector.strip()):
                        yield selector.strip(), declarations

    def _counted(self, css: str) -> str:
        css = _EMBEDDED.sub("", css)
        self._characters += len(css)
        if self._characters > limits.SVG_DRAWING_MAX:
            raise OutlineError(f"an SVG file can have at most {limits.SVG_DRAWING_MAX:,} characters of styles")
        return css


def _wrapped(root: Element) -> Iterator[Any]:
    return cssselect2.ElementWrapper.from_xml_root(root).iter_subtree()


def _declarations(css: Any) -> list[tuple[str, str, bool]]:
    """The name and value of each that matters here, and whether it is marked as important."""
    found = tinycss2.parse_declaration_list(css, skip_comments=True, skip_whitespace=True) if css else ()
    wanted = (each for each in found if each.type == "declaration" and each.lower_name in _PROPERTIES)
    return [(each.lower_name, _flat_text(each.value).strip().lower(), each.important) for each in wanted]


def _flat_text(tokens: list[Any]) -> str:
    """Tokens as text. Brackets that are nested beyond all reason give none."""
    try:
        return tinycss2.serialize(tokens)
    except RecursionError:
        return ""


def is_displayed(style: Style) -> bool:
    """Whether an element or anything inside it can be seen."""
    return style.get("display") != "none" and not _is_zero(style.get("opacity", "1"))


def is_painted(style: Style, paint: str) -> bool:
    """Whether a shape's "fill" or "stroke" can be seen."""
    value = style.get(paint, "black" if paint == "fill" else "none")
    is_clear = value == "none" or _color(value)[3:] == (0,) or _is_zero(style.get(f"{paint}-opacity", "1"))
    return not is_clear and style.get("visibility") not in ("hidden", "collapse")


def is_blank(style: Style) -> bool:
    """Whether a shape is plain white, like paper."""
    paints = ("fill", "stroke") if is_painted(style, "stroke") else ("fill",)
    return all(_color(style.get(paint, "black"))[:3] == _WHITE for paint in paints)


def _color(value: str) -> tuple[float, ...]:
    """Red, green, blue and opacity from 0 to 1, or nothing for a gradient or the like."""
    color = tinycss2.color3.parse_color(value) if len(value) < 60 else None
    return color if isinstance(color, tuple) else ()


def _is_zero(opacity: str) -> bool:
    return bool(re.fullmatch(r"(0++\.?0*+|\.0++)%?", opacity))
