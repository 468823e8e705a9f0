"""An audit across words gives a position only for the uses that its cards ask about."""

import pytest
from playwright.sync_api import expect

from audit.tagged import audit_config, treebank, write_treebank
from browser.annotating import sign, work
from browser.driving import RECORD_DATA
from wordstrata.commands.packet import write_packet
from wordstrata.config.loading import load_config


@pytest.mark.parametrize(("context", "examples"), [("ids", 0), (1, 4)])
def test_only_the_cards_uses_have_an_id_and_a_word(visit, tmp_path, context, examples):
    sentences = treebank(60)
    sentences[3][2][1], sentences[50][3][1] = "VERB", "ADJ"
    write_treebank(tmp_path / "corpus.conllu", sentences)
    config = audit_config(tmp_path, corpus={"path": "corpus.conllu", "context": context})
    page = visit(write_packet(load_config(config), tmp_path / "packet.html"), before=RECORD_DATA)
    (data,) = page.evaluate("received.get('view/review.js').words")
    asked = {use for card in data["findings"] if card["queued"] for use in card["members"]}
    shown = {use for card in data["findings"] for row in card["nearest"] for use in row[1:]}
    assert {data["word"]["ids"][use] for use in asked} == {"s3:3", "s50:4"}
    assert asked | shown == set(range(len(data["names"]))) and bool(shown) == bool(examples)
    for column in (data["word"]["ids"], data["names"], data["documents"]):
        assert {use for use, value in enumerate(column) if value} == asked
    expect(page.locator("#card .examples mark")).to_have_count(examples)
    sign(page, "Annotator A")
    page.get_by_text("Accept suggestion").click()
    assert list(work(page).values()) == [("change", "")]
