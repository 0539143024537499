"""Whether bytes that are not UTF-8 are Windows-1252. A file doesn't name its code page, so spelling has to tell.

Other code pages, read as this one, put letters and signs where no Western language has them: "£agodny", "høib", "cafŽ".
Detectors that count letters need far more text than a label has.
"""

import re

# Only the bytes that are not UTF-8 are read as Windows-1252, so that one pasted letter doesn't garble a π.
_STRAYS = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)}
STRAY = re.compile("[\udc80-\udcff]")
_CONTEXT, _EXAMINED = 1000, 100_000  # characters, so that a huge file is judged as quickly as a lesson
_LETTERS_PER_ODDITY = 50  # a long text may have a foreign name
_CLASSES = {"L": "[a-zß-öø-ÿœšž]", "V": "[aeiouyà-æè-ïò-öø-ý]", "C": "[b-df-hj-np-tv-xzçðþ]"}
# Where each character may stand, with L for a letter, V for a vowel and C for a consonant. Beside a rule is what the
# same bytes mean in the code pages of Central Europe, Turkey and the Baltic.
_LETTER_PLACES = (
    r"[äåöüáéíóúô] | (?<=L)ß",
    r"à(?!V)",  # ą
    r"â(?=[bcfglmnpt]) | î(?=[clmnt])",  # ā ī
    r"ã(?=[oe]) | (?:(?<=ç)|(?<=rm|nh|em|cr)|(?<=\b[lfr]))ã(?=s?\b) | õ(?=e)",  # ă ő
    r"(?<![aeiouy])æ(?![aiou]) (?:(?<=L.)|(?!e)) | (?<=[ei])æ(?=r) | (?<=C)æ(?=is)",  # ć
    r"ç(?=[aouãõàâóúû]) | (?<=[aiulnr])ç\b",  # ē
    r"(?<=C)è(?!V|n[íý]|[nt]o) | (?<!L)è(?=\b(?!\.\s?\d)|re) | (?<=[iuü])è(?=[cdgmrstv][lr]?e|[ln]es?\b|s\b|nci)",  # č
    r"(?<=qu|io)è | (?<=[gp]o)è(?=[mt]e)",
    r"(?<!i)ê(?=t[aeéiorsu]|t\b|l[aeé]|ch|qu|pe|s\b|[mnvx]) | ê(?=nci) | (?:(?<=oc|qu|ov)|(?<=\b[dlv]))ê\b",  # ę
    r"(?<=V)ë | (?<=[aeou])ï(?=C|e|a[ns]) | (?<=a)ï\b",  # ė ď
    r"(?:(?<=\b[dls])|(?<=os|ed|rd))ì\b | (?:(?<=[io])|(?<=rt|en)|(?<=per))ù\b",  # ě ů
    r"(?<=C)ò(?![aeou]) | (?<=ci|pu|zi|bi)ò | (?<=[ei])ò(?=[dlmr]i) | \bò(?=C)",  # ň
    r"(?<![b-df-hj-np-tv-xz])ñ(?=V)",  # ń
    r"(?<![aeioáéíý])ø(?=C|y) | (?<=[djknrs])ø\b | (?<=[jks])ø(?=e) | \bø\b",  # ř ų
    r"(?<=o)û | (?<=[sm])û(?=r(?:e|s|\b)) | (?<=r)û(?=l) | (?<=[fl])û(?=t) | (?<=d)û(?=\b|m)",  # ű
    r"œ(?=[iu])",  # ś
    r"(?<=V)[šž] | [šž](?=V)",
    r"(?<=V|[fgr])ð | þ(?=V|[jrv]) | (?<!V)ý(?=L) | (?<=[nþ])ý",  # ğ ş ı
)
# The pages of DOS and of the old Mac have letters among these.
_SIGN_PLACES = (
    r"[\xa0\xad´·°²½×÷] | […€™®](?!L) | (?<=L)… | [“”«»‹›](?!L)",
    r"(?<!L)[„“”«»‹›](?=.{1,999}[“”«»‹›]) | (?<!L)‚(?=.{1,999}[‘’]) | (?<!L)[‘’]",
    r"[‘’](?!C) | [‘’](?=(?:[dmnst]|ll|re|ve|[ln]s)\b|h|sch|(?-i:[A-Z]))",
    r"(?<!L)[–—] | (?<=LL)[–—](?=LL) | (?<=\bL)[–—](?=L\b|(?-i:[A-Z])) | [–—](?=[\d“‘])",
    r"(?<!L)[£¥¢¤§¶©¼¾±¬¦†‡‰¹](?!L) | (?<!L)•(?!\\) | [£§±](?=\d) | (?<=\bL)±(?=L\b) | (?<=\d)[¼¾]",  # Ł ą ś ź
    r"(?:(?<!L)|(?<=\bL)|(?<=\b[cdkmnµ]m))³(?!L) | (?<!L)µ(?!L{4})",  # ł ľ
    r"(?:(?<=[\d.])|(?<=\b[mn]))[ºª] | º(?=[cf]\b) | (?<!\w)¿(?=.{1,999}\?) | (?<!\w)¡(?=.{1,999}!)",  # ş ż
)
_LETTER_PLACE, _SIGN_PLACE = (
    re.compile(re.sub("[LVC]", lambda name: _CLASSES[name[0]], "(?isx)" + "|".join(places)))
    for places in (_LETTER_PLACES, _SIGN_PLACES)
)
_ASIDE = re.compile(r"(?<!\w)([–—])\w[^–—]{0,999}\1")  # —as Spanish sets them—
_WORD = re.compile(r"[^\W\d_¹²³¼½¾ºªµ]+")
# A word with no plain letter is Greek, Cyrillic or East Asian, unless it is one of these.
_SHORT_WORD = re.compile(r"(?:[àáäåèéíóôöøü]|þ[áóú]|çà)(?!\w|\s*[=<>(])", re.IGNORECASE)
# What people type to try their letters, and the sign for a diameter.
_NO_WORD = re.compile(r"\b(?:[äöüß]{2,8}|(?:æøå|åäö|áéíóúñ?|[àçèéê]{3,5})+|ø\d+)\b", re.IGNORECASE)
# East Asian pages give long runs of stray bytes, some of which happen to be UTF-8.
_CLUMP = re.compile(
    "(?!(.)\\1\\1)(?:[\udca1-\udcaa\udcac-\udcba\udcbc-\udcff]{4}|[\udca1-\udcaa\udcac-\udcba\udcbc-\udcbf]{3})"
    "|[\udc80-\udcff][^\0-\x7f\udc80-\udcff]|(?<=[^\0-\x7f\udc80-\udcff])[\udc80-\udcff]"
)
# Turkish has the bytes of ð, þ and ý, but not these.
_ICELANDIC = re.compile(r"[áéíóúæø]|ð(?:ur\b|\b|[fknsv])|auð|\b(?:þ(?:etta|ess|ar\b)|sýn[ai]|ný)", re.IGNORECASE)


def as_western(escaped: str) -> str:
    """Text that was decoded with "surrogateescape", with its stray bytes read as Windows-1252."""
    return escaped.translate(_STRAYS)


def find_oddity(escaped: str) -> int | None:
    """Where the text first shows that its stray bytes are not Windows-1252, if it does."""
    first = STRAY.search(escaped)
    start = max(0, first.start() - _CONTEXT) if first else 0
    escaped = escaped[start : start + _EXAMINED]
    for sample in _NO_WORD.finditer(as_western(escaped)):
        escaped = escaped[: sample.start()] + "x" * len(sample[0]) + escaped[sample.end() :]
    if clump := _CLUMP.search(escaped):
        return start + clump.start()
    text, strays = as_western(escaped), {stray.start() for stray in STRAY.finditer(escaped)}
    is_icelandic = _ICELANDIC.search(text) is not None
    letters = {
        place
        for word in _WORD.finditer(text)
        if not word[0].isascii() and _is_word(word) and (is_icelandic or set(word[0].lower()).isdisjoint("ðþý"))
        for place in range(*word.span())
        if place in strays and _LETTER_PLACE.match(text, place) and _has_usual_case(text, place)
    }
    dashes = {aside.end() - 1 for aside in _ASIDE.finditer(text)}
    odd = sorted(place for place in strays - letters - dashes if not _SIGN_PLACE.match(text, place))
    is_foreign = len(odd) > len(letters) // _LETTERS_PER_ODDITY or any(text[place] == "\ufffd" for place in odd)
    return start + odd[0] if is_foreign else None


def _is_word(word: re.Match[str]) -> bool:
    return any(map(str.isascii, word[0])) or _SHORT_WORD.match(word.string, word.start()) is not None


def _has_usual_case(text: str, place: int) -> bool:
    return not (text[place].isupper() and text[place - 1 : place].islower())
