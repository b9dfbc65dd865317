import re

import pytest

from gearstock.files import InputError
from gearstock.files.keyboards import layout_problem
from gearstock.gears import Units
from gearstock.web.languages import error_text, template_functions
from gearstock.wording import operations, refusals, station_warnings, stored_text, translated
from gearstock.wording.languages import CODES, known_code, language_of
from gearstock_drivers.wires.trouble import explain_open_failure
from tests.wording.catalogues import PASSED_ON, extracted, figures_of, read

GERMAN, CHINESE = language_of("de"), language_of("zh")


@pytest.fixture(scope="module")
def texts():
    return [it for it in extracted() if it.id]


def faults_of(wanted, catalogue):
    english = wanted.id[-1] if wanted.pluralizable else wanted.id
    entry = catalogue.get(wanted.id)
    if entry is None or entry.id != wanted.id or set(entry.auto_comments) != set(wanted.auto_comments):
        return "run `make languages`"
    forms = list(entry.string) if wanted.pluralizable else [entry.string]
    if entry.fuzzy or not all(forms):
        return "fuzzy or not translated"
    # "The last piece" needs no count, where the language has a form for one alone.
    optional = {("count", "", None)} if wanted.pluralizable and len(forms) > 1 else set()
    if figures_of(forms[0]) | optional != figures_of(english) | optional or any(
        figures_of(form) != figures_of(english) for form in forms[1:]
    ):
        return "other figures"
    return None


@pytest.mark.parametrize("code", CODES[1:])
def test_every_text_is_translated_with_all_its_figures(texts, code):
    catalogue = read(code)
    assert {it.id: fault for it in texts if (fault := faults_of(it, catalogue))} == {}
    assert len(catalogue) == len(texts)


def test_the_check_finds_a_missing_text_a_lost_figure_and_a_fuzzy_one(texts):
    catalogue, wanted = read("de"), next(it for it in texts if it.id == "Is this still {serial}?")
    entry = catalogue[wanted.id]
    entry.string = "Ist das noch es?"
    assert faults_of(wanted, catalogue) == "other figures"
    entry.flags.add("fuzzy")
    assert faults_of(wanted, catalogue) == "fuzzy or not translated"
    del catalogue[wanted.id]
    assert faults_of(wanted, catalogue) == "run `make languages`"


@pytest.mark.parametrize("code", CODES[1:])
def test_each_plain_sentence_is_recognised_as_its_own_template(texts, code):
    language = language_of(code)
    plain = [it.id for it in texts if PASSED_ON in it.auto_comments]
    assert len(plain) > 100

    def filled(template):
        return re.sub(r"\{(\w+)[^}]*\}", lambda found: f"x{len(found[1])}.5", template)

    for template in plain:
        if template not in ("The gauge reports {text}.", "The gauge reports {line}."):
            assert translated(filled(template), language) == filled(language.translations.gettext(template))


def test_numbers_get_a_comma_in_german_and_names_keep_their_points():
    message = station_warnings.STOCK_GREW(grown_mm=0.0125, number=2, units=Units.MM)
    assert "um 12,5 µm je Flanke" in translated(message, GERMAN)
    assert "12.5 µm" in translated(message, CHINESE)
    fault = str(explain_open_failure("tcp://127.0.0.1:9", ConnectionRefusedError()))
    assert translated(refusals.NO_SAMPLE(gauge="m1.5", text=fault), GERMAN).startswith(
        "Kein Messwert von Messgerät m1.5. tcp://127.0.0.1:9 hat die Verbindung abgelehnt."
    )


@pytest.mark.parametrize(
    ("stored", "german"),
    [
        (
            "Most likely the span took one tooth too many: 4 instead of 3, or the gear is part 47.1, not 4711.",
            "Wahrscheinliche Ursache: die Zahnweite wurde über einen Zahn zu viel gemessen: 4 statt 3, "
            "oder das Zahnrad ist Teil 47.1, nicht 4711.",
        ),
        (
            "Gauge span read its master +12.5 µm off. Clean it and master it again.",
            "Messgerät span wich am Meister um +12,5 µm ab. Reinigen und erneut einmessen.",
        ),
        (
            "The disk is full. Free some space on it.",
            "Der Datenträger ist voll. Platz darauf schaffen.",
        ),
        ("Somebody's own words. With {braces}: 1.5.", "Somebody's own words. With {braces}: 1.5."),
    ],
)
def test_a_sentence_that_has_no_code_is_recognised_or_left_alone(stored, german):
    assert stored_text(stored, None, GERMAN) == german
    assert stored_text(stored, {"code": "of.a_later_release", "figures": {}}, GERMAN) == german


def test_no_english_word_stays_in_a_figure():
    assert "Tastaturbelegung Französisch oder Belgisch aus" in translated(layout_problem("&(:(è'"), GERMAN)
    said = [translated(operations.NO_OPERATION(operation=name), GERMAN) for name in ("final", "Ground")]
    assert said == ["Nein, Arbeitsgang Fertigmaß", "Nein, Arbeitsgang Ground"]


def test_an_error_is_translated_with_its_cure():
    error = InputError("No batch is named", cure="Search the history for one first", key="batch")
    assert error_text(error, CHINESE) == "未指定批次。 请先在历史中搜索批次。"


def test_a_figure_stays_text_in_a_page():
    assert template_functions(GERMAN)["_"]("Part {part}", part="<b>{0}") == "Teil &lt;b&gt;{0}"


def test_a_language_may_be_named_with_its_country():
    assert [known_code(it) for it in ("DE", "de-AT", "zh_CN", "en", "fr", "../de")] == [
        "de",
        "de",
        "zh",
        "en",
        None,
        None,
    ]
