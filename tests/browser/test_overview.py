"""The overview stays short, and the table of findings prints whole."""

import pytest
from made_up_comparisons import config_of, study
from playwright.sync_api import expect

import wordstrata
from browser.driving import overflows
from small_studies import rows_of, write_study
from support import read_json_lines


@pytest.fixture(scope="module")
def thirty_words(tmp_path_factory):
    folder = tmp_path_factory.mktemp("overview")
    config = config_of(folder, *study(0, [[0.9], [0.4]], words=30, uses=16))
    config |= {"sections": ["compare", "matrices", "review"], "matrices": {"prove": False}}
    return wordstrata.build(config, folder / "site").parent


@pytest.mark.parametrize("name", ["thirty_words", "demo_site"])
def test_the_figure_comes_early_and_the_page_is_short(visit, request, name):
    site = request.getfixturevalue(name)
    page = visit(site / "index.html")
    assert 1 <= page.locator(".lead .claim").count() <= 5
    assert page.locator("#answer figure").bounding_box()["y"] < 700
    assert page.evaluate("document.documentElement.scrollHeight") < 4000
    assert not overflows(visit(site / "index.html", width=390))


def test_each_word_has_a_line_and_a_term_leads_to_its_definition(visit, thirty_words):
    page = visit(thirty_words / "index.html")
    expect(page.locator(".word-lines dd:has(.claim):visible")).to_have_count(30)
    page.locator("a.term").first.click()
    expect(page.locator(":target")).to_contain_text("One occurrence of a word")


def test_every_finding_is_printed_within_the_paper(visit, thirty_words):
    page = visit(thirty_words / "findings.html", width=700)
    page.emulate_media(media="print")
    rows = read_json_lines(thirty_words / "data/findings.jsonl")
    expect(page.locator(".findings tbody tr:visible")).to_have_count(len(rows))
    assert not overflows(page)


def test_a_long_abstract_by_the_authors_leaves_the_figure_in_view(visit, tmp_path):
    authors = [{"name": f"Author {letter}", "affiliation": "A university"} for letter in "ABCDEF"]
    keys = {"authors": authors, "abstract": "We study some words. " * 80, "sections": ["matrices"]}
    page = visit(wordstrata.build(write_study(tmp_path, rows_of(), **keys), tmp_path / "site"))
    top = page.locator("#answer figure").bounding_box()["y"]
    assert top < 700 and top < page.locator("#abstract").bounding_box()["y"]


def test_a_term_is_highlighted_in_the_glossary_of_a_single_file(visit, tmp_path):
    config = write_study(tmp_path, rows_of(), sections=["matrices"])
    page = visit(wordstrata.build(config, tmp_path / "site.html"))
    page.locator("a.term").first.click()
    expect(page.locator(":target")).to_contain_text("One occurrence of a word")
    expect(page.locator(":target")).to_be_in_viewport()
