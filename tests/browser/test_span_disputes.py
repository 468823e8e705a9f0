"""What two annotators and an adjudicator do to spans is merged and reported as they meant it."""

import json
import shutil

import pytest
from playwright.sync_api import expect

import wordstrata
from browser.annotating import download, records, sign
from browser.test_span_editing import EDIT, keys, merged_spans, packet  # noqa: F401

pytestmark = pytest.mark.usefixtures("real_model")

# Sentence 1 is "the horse called Mary Smith near [Rome]", and sentence 2 is
# "the dog saw [Mary] Smith outside [Los Angeles]".


@pytest.fixture
def answer(visit, packet, tmp_path):  # noqa: F811
    """Returns the file of an annotator who makes these edits, and then presses these keys."""

    def answered(name, fragment="", edits=(), pressed=(), file=packet):
        page = visit(file, fragment)
        sign(page, name)
        for sentence, *edit in edits:
            page.evaluate(EDIT, [f"c.conll:{sentence}:1", [edit]])
        keys(page, *pressed)
        return shutil.copy(download(page), tmp_path / f"{name}.json")

    return answered


@pytest.fixture
def merge(packet, tmp_path):  # noqa: F811
    return lambda *files: merged_spans(packet, tmp_path, *files)[0]


@pytest.mark.parametrize(("edit", "votes"), [((1, 2, 4, "PER"), 2), ((1, 3, 6, "LOC"), 1)])
def test_a_span_over_words_that_another_kept_without_one_is_a_conflict(
    visit, answer, merge, edit, votes
):
    drawn, kept = answer("A", edits=[edit]), answer("B", "show=missed", pressed="k")
    merged = merge(drawn, kept)
    assert merged.corrections == [] and len(merged.review.with_status("conflict")) == 1
    page = visit(merged.folder / "adjudicate.html")
    expect(page.get_by_role("button", name="Side with")).to_have_count(votes)
    assert ("decided differently" in page.inner_text("#card")) == (votes == 1)


def test_the_rest_of_a_join_that_was_overruled_is_not_applied(answer, merge):
    files = answer("A", edits=[(2, 3, 3, "Join")]), answer("B", "show=boundary", pressed="k")
    page = merge(*files).folder / "adjudicate.html"
    merged = merge(*files, answer("C", "search=c.conll:2:4", pressed="k", file=page))
    assert merged.corrections == []
    assert [it.instance.target for it in merged.review.with_status("conflict")] == ["Los Angeles"]


def test_a_split_and_a_longer_span_are_errors_and_add_no_span(visit, answer, packet, tmp_path):  # noqa: F811
    edits = ("Shift+ArrowRight", "Shift+ArrowRight", "1")
    longer = answer("A", "show=missed", pressed=edits)
    assert {it["action"] for it in records(longer)} == {"keep", "change"}
    split = answer("B", edits=[(2, 7, 7, "Split")])
    named = f"review.decisions={json.dumps([str(longer), str(split)])}"
    site = wordstrata.build(packet.with_name("config.toml"), tmp_path / "site", overrides=[named])
    page = visit(site.with_name("errors.html"))
    said, shown = page.text_content("#statement"), page.inner_text("main")
    assert "2 labels were found to be wrong" in said
    assert "missing span" not in said and "without a label" not in said
    assert "Part of a longer span" in shown and "c.conll:2:" not in shown


def test_a_typed_type_keeps_its_letters_and_o_takes_only_the_selected_words(visit, packet):  # noqa: F811
    page = visit(packet, "search=c.conll:2:7-8")
    sign(page, "A")
    for typed, written in (("E-mail", "E-mail"), ("S-per", "PER"), ("of art", "of_art")):
        keys(page, "n", *typed, "Enter")
        expect(page.locator("#message")).to_contain_text(f"Changed to {written}.")
        keys(page, "z")
    page.locator(".token", has_text="Angeles").click()
    page.locator("#card .choices button", has_text="not in a span").click()
    assert [it["new_label"] for it in records(download(page))] == ["LOC@7-7"]
    assert "c.conll:2:" not in page.inner_text("main")


def test_a_held_key_undoes_one_step_and_a_seen_suggestion_is_not_blind(visit, packet):  # noqa: F811
    page = visit(packet)
    sign(page, "A")
    expect(page.get_by_role("button", name="Accept suggestion")).to_be_visible()
    page.check("#blind")
    expect(page.locator("#suggestion")).to_have_text("Hidden until you have chosen")
    keys(page, "k", "ArrowRight", "k")
    for _ in range(3):
        page.keyboard.down("z")
    assert [it["mode"] for it in records(download(page))] == ["open"]


def test_the_keep_button_says_what_it_would_keep(visit, packet):  # noqa: F811
    page = visit(packet, "show=missed")
    expect(page.locator("[data-key=K]")).to_contain_text("Keep without a span")
    page.select_option("#show", "boundary")
    keys(page, "j")
    expect(page.locator("#message")).to_contain_text("go to the next card")
    expect(page.locator("[data-key=K]")).to_contain_text("Keep the original instead")
