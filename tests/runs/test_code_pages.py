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
    "Brontë",
    "Citroën à Haÿ, São Tomé, Škoda, Ýmir",
    "£",
    "µ",
    "ü",
]
FOREIGN = {
    "cp1250": "Łagodny grzyb",
    "cp1251": "Гриб",
    "cp1253": "Μανιτάρι",
    "cp1257": "failą",
    "shift_jis": "キノコ、茸",
    "gbk": "蘑菇",
    "mac-roman": "Größe",
    "cp850": "Müller",
}


@pytest.mark.parametrize("label", WESTERN)
def test_windows_1252_is_read_and_the_guess_is_told(label, caplog):
    assert read_file(f'label = "{label}"'.encode("cp1252")).label == label
    assert f"if its label is not '{label}', save it as UTF-8" in caplog.text
    assert decode_text(label.encode("cp1252")) == label
    assert len(caplog.records) == 2


@pytest.mark.parametrize("page", FOREIGN)
def test_another_code_page_opens_and_the_warning_shows_what_became_of_the_label(page, caplog):
    scenario = read_file(f'rho = 0.5\nlabel = "{FOREIGN[page]}"'.encode(page))
    assert scenario.table.rho.text == "0.5" and scenario.label != FOREIGN[page]
    assert f"if its label is not '{scenario.label}', save it as UTF-8" in caplog.text


@pytest.mark.parametrize(("page", "label"), [("shift_jis", "表"), ("iso2022-jp", "きのこ")])
def test_a_code_page_that_breaks_the_syntax_is_refused_with_advice(page, label):
    with pytest.raises(InputError, match="as UTF-8"):
        read_file(f'label = "{label}"'.encode(page))


@pytest.mark.parametrize("page", FOREIGN)
def test_comments_may_be_in_any_code_page(page, caplog):
    words = FOREIGN[page]
    assert read_file(f"# {words}\n".encode(page) + 'label = "No. #1, π"'.encode()).label == "No. #1, π"
    assert not caplog.records
