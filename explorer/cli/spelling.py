"""Symbols in plain letters, for output whose encoding lacks them: rho, <=, 10^-6."""

import re
import unicodedata

_SIGNS = {
    "≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "±": "+/-", "→": "->", "∞": "infinity", "∂": "d", "∫": "integral ",
    "Σ": "sum ", "Π": "product ", "λ": "lambda", "√": "sqrt", "°": " deg", "ß": "ss",
    **dict.fromkeys("−–—‐‑‒─", "-"), **dict.fromkeys("×·⋅∙∗", "*"), **dict.fromkeys("÷∕⁄", "/"),
    **dict.fromkeys("‘’′", "'"), **dict.fromkeys("“”„", '"'),
}  # fmt: skip
# What is spelt as a whole, so that an encoding with only some of its characters doesn't give 10^-¹².
_PIECE = re.compile(
    r"(?P<raised>[⁺⁻⁰¹²³⁴-⁹ᵏⁿ]+)|(?P<lowered>[₀-₉ₑ]+)|(?P<fraction>[¼-¾⅐-⅞])|√(?P<root>\d+(?:\.\d+)?|[a-zα-ω]\b)"
    r"|(?P<product>\b[α-ω]{2}\b)|[^\0-\x7f]"
)
_LETTER = re.compile(r"(GREEK|LATIN) (SMALL|CAPITAL) (?:LETTER|LIGATURE) (?:FINAL |DOTLESS )?(\w+)")


def spell(text: str, encoding: str | None) -> str:
    """The text, with whatever the encoding lacks spelt out. Letters of other scripts become escapes."""

    def fits(part: str) -> bool:
        try:
            part.encode(encoding or "utf-8")
        except UnicodeError:
            return False
        return True

    def replace(piece: re.Match[str]) -> str:
        if fits(piece[0]):
            return piece[0]
        plain = "".join(map(_plain, piece[0]))
        match piece.lastgroup:
            case "raised":
                return f"^{plain}"
            case "lowered":
                return f"_{plain}"
            case "root":
                return f"sqrt({spell(piece['root'], encoding)})"
            case "product":
                return "*".join(map(_plain, piece[0]))
            case "fraction" if re.search(r"[\w^/√]", text[: piece.start()][-1:] + text[piece.end() :][:1]):
                return f"({plain})"
        return plain

    return text if fits(text) else _PIECE.sub(replace, text)


def _plain(char: str) -> str:
    if char.isascii() or char in _SIGNS:
        return _SIGNS.get(char, char)
    if (parts := unicodedata.normalize("NFKD", char)) != char:
        return "".join(map(_plain, parts))
    if letter := _LETTER.match(unicodedata.name(char, "")):
        return letter[3].lower() if letter[2] == "SMALL" else letter[3].title()
    return "" if unicodedata.combining(char) else ascii(char)[1:-1]
