"""An entry's list of uses, and a tagger's doubts in a packet."""

from pathlib import Path

from playwright.sync_api import expect

from browser.driving import overflows, settle
from sections.test_entries import SENSES, TAGGER, built, write_bank
from support import read_table
from wordstrata.commands.packet import write_packet
from wordstrata.config.loading import load_config


def test_the_uses_of_a_sense_are_listed_by_date_searched_and_downloaded(visit, tmp_path):
    page = visit(next(built(write_bank(tmp_path))[0].glob("senses-*.html")), width=390)
    assert not overflows(page)
    page.get_by_role("link", name="List all 40 uses").click()
    expect(page.locator("#use-count")).to_have_text("40 uses")
    expect(page.locator("#use-count")).to_be_in_viewport()
    expect(page.locator("#use-list li").first).to_contain_text("Line118 ")
    page.get_by_role("button", name="Show more").click()
    expect(page.locator("#use-list li")).to_have_count(40)
    page.get_by_label("Order").select_option("latest")
    page.get_by_label("Search").fill("LINE9")
    settle(page)
    with page.expect_download() as download:
        page.get_by_role("button", name="Download as CSV").click()
    rows = read_table(Path(download.value.path()))
    assert [(it["id"], it["year"], it["source"]) for it in rows] == [
        (f"u{at}", str(1990 - at), f"d{at // 4}") for at in (9, 93, 94, 99)
    ]
    assert {(it["name"], it["target"]) for it in rows} == {("savings bank", "bank")}
    assert {it["sense_origin"] for it in rows} == {"model-labelled"}


def test_a_packet_asks_about_the_uses_that_the_tagger_doubts(visit, tmp_path):
    examples = [at for at in range(18) if SENSES[at] < 2]
    config = write_bank(
        tmp_path, {*range(30)} - {5}, SENSES[[*range(6), *examples * 3]], taggers=TAGGER
    )
    page = visit(write_packet(load_config(config), tmp_path / "review.html"))
    expect(page.locator("#card")).to_contain_text("Line5 of part5 has a blood bank")
