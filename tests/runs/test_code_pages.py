import pytest

from engine import InputError, decode_text, read_file

WESTERN = [
    "Très étroit : à côté de l’île, « forêt » où naît un cœur, ça coûte 5 €",
    "Poincaré–Birkhoff à la Noël, deuxième pièce, naïve, Être sûr",
    "Größe des Fußes: „Überhöhte“ Öffnung, »schön«",
    "¿Qué champiñón? ¡El 1º! —así— Ángel, pingüino",
    "Configuração não trivial, três órbitas, você, maçã, soluções",
    "Perché è così: più città, però, caffè",
    "Blåbær på Ærø, høy sjø, rødgrød, Ångström, pää, ö",
    "Þetta er stór sveppur með nýjan hatt",
    "“Müller’s” £5, 30°, 5 µm, ½ ± ¼, 3×4, t², m³, § 2 © Acme™ — done…",
    "Billard de Sinaï",
    "Test äöüß ÆØÅ, Ø5 mm",
    "£",
    "µ",
    "ü",
]
FOREIGN = {
    "cp1250": [
        "Łagodny grzyb",
        "Prędkość",
        "Mały",
        "Żuk",
        "Hřib",
        "Houba č. 3",
        "Houbička",
        "Úzká štěrbina",
        "Erdő",
        "Ciupercă",
        "Kuća",
    ],
    "iso8859-2": ["Łagodny grzyb", "Wąska", "Środek", "Šířka", "Ľahký"],
    "cp1251": ["Гриб", "Run в 2", "Fig. 10, слева"],
    "koi8-r": ["Гриб"],
    "cp1253": ["Μανιτάρι", "ρ = 0.5", "α = 0.5", "cos(π/5)"],
    "cp1254": ["Yumuşak mantar", "Değer", "Kaçış", "İnce", "Şekil"],
    "cp1255": ["פטרייה"],
    "cp1256": ["فطر"],
    "cp1257": ["Sēne", "Švelnus grybas", "Skylė", "Plyšių"],
    "shift_jis": ["キノコ", "茸", "表"],
    "euc-jp": ["きのこ"],
    "iso2022-jp": ["きのこ"],
    "gbk": ["蘑菇", "台球 1"],
    "big5": ["撞球"],
    "cp949": ["버섯"],
    "mac-roman": ["Café", "Größe", "Müller", "Champiñón", "Línea", "Très"],
    "cp850": ["Café", "Größe", "Müller", "Champiñón", "Très", "schön"],
    "cp852": ["Łagodny grzyb"],
    "cp866": ["Гриб"],
}


@pytest.mark.parametrize("label", WESTERN)
def test_windows_1252_is_read_and_the_guess_is_told(label, caplog):
    assert read_file(f'label = "{label}"'.encode("cp1252")).label == label
    assert f"if its label is not '{label}', save it as UTF-8" in caplog.text
    assert decode_text(label.encode("cp1252")) == label
    assert len(caplog.records) == 2


@pytest.mark.parametrize(("page", "words"), [(page, words) for page in FOREIGN for words in FOREIGN[page]])
def test_another_code_page_is_refused_with_advice(page, words):
    for read in (read_file, decode_text):
        with pytest.raises(InputError, match="save the file as UTF-8"):
            read(f'rho = 0.5\nlabel = "{words}"'.encode(page))


@pytest.mark.parametrize("page", sorted(FOREIGN.keys() - {"iso2022-jp"}))
def test_comments_may_be_in_any_code_page(page, caplog):
    words = " ".join(FOREIGN[page])
    assert read_file(f'# {words}\nlabel = "No. #1"  # {words}'.encode(page)).label == "No. #1"
    assert not caplog.records


def test_a_comment_tells_the_code_page_of_a_doubtful_label():
    with pytest.raises(InputError, match="line 2"):
        read_file('label = "failą"\n# skylė'.encode("cp1257"))


def test_a_long_text_may_have_an_odd_name():
    text = "\n".join([*WESTERN, "Brontë"])
    assert decode_text(text.encode("cp1252")) == text
