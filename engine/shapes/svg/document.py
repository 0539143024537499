"""An SVG file's XML as a tree. Nothing that it refers to is fetched, and its size and depth are held to the limits."""

import contextlib
import json
import re
import zlib
from collections import Counter
from functools import cached_property
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from engine import limits
from engine.messages import quoted
from engine.shapes.paths.errors import OutlineError

_GZIP = b"\x1f\x8b"
_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*>")
# Python also has codecs that are no character sets, and a file must not choose those.
_CHARACTER_SET = re.compile(rb"""encoding\s?=\s?["']((?:iso|windows|cp|latin|mac|koi|shift|euc|gb|big5)[\w-]*)""", re.I)
_REFERENCE = re.compile(r"&([^\s&;]++);")
_DECLARED_ATTRIBUTES_MAX = 100
_FOREIGN = "foreign"  # the tag that stands for any from another namespace


def read_document(source: object) -> Element:
    """The <svg> element. Its tags and `href` attributes have no namespace."""
    text = _text_of(source)
    if not text.lstrip().startswith("<"):
        raise OutlineError(f"an SVG file starts with <svg or <?xml, and this is {quoted(text)}")
    # The declaration's encoding no longer holds. Its line breaks stay, for the numbers of lines in messages.
    return _Parser(_DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), text)).parse()


def _text_of(source: object) -> str:
    if not isinstance(source, str | bytes):
        raise OutlineError(f"an SVG file must be given as its text or its bytes, not {quoted(source)}")
    if isinstance(source, bytes) and source.startswith(_GZIP) and len(source) <= limits.SVG_FILE_MAX:
        try:
            source = zlib.decompressobj(wbits=31).decompress(source, limits.SVG_FILE_MAX + 1)
        except zlib.error:
            raise OutlineError("the SVG file is compressed and damaged; save it again as plain SVG") from None
    if len(source) > limits.SVG_FILE_MAX:
        raise OutlineError(
            f"an SVG file can have at most {limits.SVG_FILE_MAX:,} bytes, and this has more; leave out its images"
        )
    text = source if isinstance(source, str) else _decoded(source)
    return text.lstrip("\ufeff").encode(errors="replace").decode()  # without halves of surrogate pairs


def _decoded(data: bytes) -> str:
    """Only names depend on the choice among the older encodings, so Latin-1 is safe as the last."""
    encoding = json.detect_encoding(data)  # by the byte order mark, or by the zeros round the first characters
    if encoding != "utf-8":
        return data.decode(encoding, "replace")
    declared = [name.decode() for name in _CHARACTER_SET.findall(data[:200])]
    for name in ("utf-8", *declared):
        with contextlib.suppress(ValueError, LookupError):
            return data.decode(name)
    return data.decode("latin-1")


class _Parser:
    """Expat reads another file only through a handler for external entities, and it is given none."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._builder = TreeBuilder()
        self._depth = 0
        self._count = 0
        self._prefix: str | None = None  # SVG's, which is the root's
        self._expanded = 0  # the characters that entities stand for
        self._declared_attributes = 0

    def parse(self) -> Element:
        parser = expat.ParserCreate()
        parser.UseForeignDTD(True)  # so that an unknown entity in a text, such as &nbsp;, is passed over
        parser.specified_attributes = True  # without the DOCTYPE's defaults, which every element would copy
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._builder.data
        parser.EntityDeclHandler = self._declare_entity
        parser.AttlistDeclHandler = self._declare_attribute
        try:
            parser.Parse(self._text, True)
        except expat.ExpatError as error:
            place = f"line {error.lineno}, column {error.offset + 1}"
            raise OutlineError(f"the SVG file is damaged at {place}: {expat.ErrorString(error.code)}") from None
        return self._builder.close()

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        prefix, _, tag = name.rpartition(":")
        if self._prefix is None:
            if tag != "svg":
                raise OutlineError(f"an SVG file's first element is 'svg', and this one's is {quoted(name)}")
            self._prefix = prefix
        self._depth += 1
        self._count += 1
        check_depth(self._depth)
        check_count(self._count)
        own = {key: value for key, value in attributes.items() if ":" not in key}
        for key in attributes:
            if key.endswith(":href"):
                own.setdefault("href", attributes[key])
        self._builder.start(tag if prefix in ("", self._prefix) else _FOREIGN, own)

    def _end(self, name: str) -> None:
        self._depth -= 1
        prefix, _, tag = name.rpartition(":")
        self._builder.end(tag if prefix in ("", self._prefix) else _FOREIGN)

    @cached_property
    def _references(self) -> Counter[str]:
        """How often each entity is used."""
        return Counter(_REFERENCE.findall(self._text))

    def _declare_entity(self, name: str, is_parameter: bool, value: str | None, *_: object) -> None:
        """Illustrator keeps styles and namespaces in entities. Plain ones are let through, if they expand to little."""
        entity = f"the SVG file's entity {quoted(name)}"
        if value is None:
            raise OutlineError(f"{entity} stands for another file, and no other file is ever read")
        if is_parameter or "&" in value:
            raise OutlineError(f"{entity} is made of other entities, and only plain text is allowed there")
        self._expanded += len(value) * self._references[name]
        if self._expanded > limits.SVG_FILE_MAX:
            raise OutlineError(f"the SVG file's entities expand to more than {limits.SVG_FILE_MAX:,} characters")

    def _declare_attribute(self, *_: object) -> None:
        """Each element is checked against every such declaration, so many would make a small file slow."""
        self._declared_attributes += 1
        if self._declared_attributes > _DECLARED_ATTRIBUTES_MAX:
            raise OutlineError(f"an SVG file's DOCTYPE can declare at most {_DECLARED_ATTRIBUTES_MAX} attributes")


def check_depth(depth: int) -> None:
    if depth > limits.SVG_DEPTH_MAX:
        raise OutlineError(
            f"an SVG file can nest at most {limits.SVG_DEPTH_MAX} elements, counting those that 'use' brings in"
        )


def check_count(elements: int) -> None:
    if elements > limits.SVG_ELEMENTS_MAX:
        raise OutlineError(
            f"an SVG file can have at most {limits.SVG_ELEMENTS_MAX:,} elements, counting each copy that 'use' makes"
        )
