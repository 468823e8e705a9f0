"""Induced senses on the pages, and from a packet to labels."""

import pytest
from made_up_change import make_word
from playwright.sync_api import expect

import wordstrata
from browser.annotating import download, sign
from browser.driving import overflows, settle
from sections.change.making import write_words
from support import manifest, read_json_lines, read_table, text_of
from wordstrata.commands.merge import merge
from wordstrata.commands.packet import write_packet
from wordstrata.config.loading import load_config

WORDS = {"bank": make_word(2, (20, 20), second_sense=(0, 0.7)), "calm": make_word(1, (8, 8))}


@pytest.fixture(scope="module")
def unlabelled(tmp_path_factory):
    config = write_words(tmp_path_factory.mktemp("unlabelled"), WORDS, sections=None, change=None)
    table = config.with_name("sentences.csv")
    table.write_text(
        table.read_text().replace("period 1,", "").replace("period 2,", "").replace("period,", "")
    )
    return config


def test_induced_senses_colour_the_pages_and_are_tested_on_none(unlabelled):
    site = wordstrata.build(unlabelled, unlabelled.with_name("site")).parent
    bank, calm = manifest(site)["studies"]
    senses = read_json_lines(site / bank["data"] / "senses.jsonl")
    assert [it["sense"] for it in senses] == [f"bank {it + 1}" for it in WORDS["bank"].senses]
    assert {it["sense"] for it in read_json_lines(site / calm["data"] / "senses.jsonl")} == {
        "calm 1"
    }
    key = bank["data"].rpartition("/")[2]
    pages = {
        it: text_of((site / f"{it}-{key}.html").read_text("utf-8"))
        for it in ("matrices", "flows", "senses")
    }
    assert "money bank" in pages["matrices"] and "no test of them is made" in pages["matrices"]
    assert "induced sense" in pages["flows"] and "follow induced" not in pages["flows"]
    assert "2 induced senses" in pages["senses"] and "money" in pages["senses"]
    assert all(
        it["tag"] != "induced sense"
        for it in read_json_lines(site / bank["data"] / "agreement.jsonl")
    )


def test_naming_joining_and_correcting_groups_labels_the_corpus(visit, unlabelled, tmp_path):
    config = load_config(unlabelled)
    page = visit(write_packet(config, tmp_path / "review.html"))
    expect(page.locator(".request")).to_contain_text("name 3 groups")
    sign(page, "A")

    def name(text):
        page.get_by_label("New label").fill(text)
        page.keyboard.press("Enter")

    stray = page.locator("#card .members .about > :last-child").last.text_content()
    page.locator("#card .members input").last.uncheck()
    name("shore")
    name("slope")
    expect(page.locator("#card")).to_contain_text("Group 2 of 2")
    page.locator("#card .choices").get_by_role("button", name="shore").click()
    name("quiet")
    expect(page.locator("#finished")).to_be_visible()

    merged = merge(config, [download(page)], tmp_path / "merged")
    labels = {
        it["id"]: it["sense"] for it in read_table(merged.folder / "corpus" / "sentences.csv")
    }
    assert labels == {f"bank{at}": "shore" for at in range(40)} | {
        f"calm{at}": "quiet" for at in range(16)
    } | {stray: "slope"}
    overrides = [
        f"corpus.corrections={(merged.folder / 'corrections.csv').as_posix()}",
        "sections=[review]",
    ]
    site = wordstrata.build(unlabelled, tmp_path / "site", overrides=overrides).parent
    suspects = read_json_lines(site / manifest(site)["studies"][0]["data"] / "suspects.jsonl")
    assert {it["label"] for it in suspects} == {"shore", "slope"}


def test_a_words_matrix_has_the_periods_and_lists_a_selection(visit, tmp_path):
    site = wordstrata.build(write_words(tmp_path, WORDS), tmp_path / "site").parent
    page = visit(site / "change.html", width=390)
    assert not overflows(page)
    page.locator(".lead a").first.click()
    page.wait_for_selector("main[data-ready]")
    expect(page.locator("#turns h3")).to_have_count(2)
    expect(page.locator("#turns h3").first).to_have_text("Rose: money bank")
    page.locator("button[data-share='1-1']").click()
    expect(page.locator("#share-title")).to_contain_text("14 uses")
    page.get_by_role("button", name="List all 26 uses").click()
    expect(page.locator("#share-title")).to_have_text("26 uses of “river bank”")
    expect(page.locator("#share-title")).to_be_in_viewport()
    expect(page.locator("#share-list .about").first).to_have_text("in period 1 · d0")
    page.locator(".chart .mark-rect path").nth(0).click()
    expect(page.locator("#share-list li")).to_have_count(20)
    assert not overflows(page)
    page.evaluate("location.hash = 'select=label:0:1'")
    settle(page)
    expect(page.locator("#selection-count")).to_have_text("20 uses selected")
    assert set(page.locator("#selection .chip:first-child").all_text_contents()) == {"period 2"}
