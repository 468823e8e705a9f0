"""Each decision that reaches `merge` is one that the annotator meant."""

import json
import shutil

import pytest
from playwright.sync_api import expect

import wordstrata
from browser.annotating import download, load, open_tab, records, reload, sign, work
from browser.test_teams import GIVEN, project  # noqa: F401
from support import read_table, write_table
from wordstrata import UserError
from wordstrata.annotation.assignments import Team
from wordstrata.commands.merge import merge
from wordstrata.commands.packet import write_packet, write_team_packets
from wordstrata.config.loading import load_config

PLAIN = ["review={queue = 12}"]
MAY_LEAVE = "dispatchEvent(new Event('beforeunload', {cancelable: true}))"


@pytest.fixture
def config(project):  # noqa: F811
    return load_config(project, PLAIN)


@pytest.fixture
def packet(config, tmp_path):
    return write_packet(config, tmp_path / "packet.html")


def saved(page, file):
    return shutil.copy(download(page, f"#download-{file.suffix[1:]}"), file)


def test_a_double_click_or_tap_decides_one_card_and_undo_stays_in_sight(browser, packet):
    phone = {"viewport": {"width": 390, "height": 500}, "has_touch": True, "is_mobile": True}
    with browser.new_context(**phone) as context:
        page = context.new_page()
        page.goto(packet.as_uri())
        keep = page.get_by_role("button", name="Keep")
        keep.dblclick()
        expect(page.locator("#progress-text")).to_contain_text("1 of")
        keep.tap(trial=True)
        box = keep.bounding_box()
        for _ in range(2):
            page.touchscreen.tap(box["x"] + 9, box["y"] + 9)
        expect(page.locator("#progress-text")).to_contain_text("2 of")
        page.locator("#card .choices button").last.tap()
        expect(page.locator("#undo")).to_be_in_viewport()


def test_keys_go_where_they_are_meant_and_never_overwrite_the_last_card(visit, packet):
    page = visit(packet)
    sign(page, "A")
    page.focus("#show")
    page.keyboard.press("u")
    assert page.input_value("#show") == "unlabelled" and work(page) == {}
    page.click("#show")
    page.select_option("#show", "")
    page.keyboard.press("a")
    page.select_option("#status", "changed")
    page.keyboard.press("u")
    page.keyboard.press("k")
    expect(page.locator("#message")).to_contain_text("Every card in this list is decided")
    assert list(work(page).values()) == [("unsure", "")]


@pytest.mark.parametrize("kind", ["json", "csv"])
def test_a_later_file_withdraws_what_was_undone(visit, project, config, packet, tmp_path, kind):  # noqa: F811
    page = visit(packet)
    sign(page, "A")
    for key in ("k", "ArrowLeft", "a", "a"):
        page.keyboard.press(key)
    first = saved(page, tmp_path / f"first.{kind}")
    assert len(merge(config, [first], tmp_path / "earlier").corrections) == 2
    assert page.evaluate(MAY_LEAVE)
    for key in "zz":
        page.keyboard.press(key)
    assert not page.evaluate(MAY_LEAVE)
    second = saved(page, tmp_path / f"second.{kind}")
    carrying = load_config(project, [*PLAIN, "corpus.corrections=earlier/corrections.csv"])
    for used, files in ((config, [first, second]), (carrying, [second])):
        merged = merge(used, files, tmp_path / "merged")
        assert merged.corrections == [] and [it.status for it in merged.review.outcomes] == ["kept"]
        rows = read_table(merged.folder / "corpus/corpus.csv")
        assert {row["id"]: row["sense"] for row in rows} == GIVEN
    for files in ((first, second), (second, first)):
        elsewhere = visit(packet)
        for file in files:
            load(elsewhere, file)
        assert work(elsewhere) == work(page)


def test_work_that_was_never_downloaded_asks_before_closing_also_after_a_reload(visit, packet):
    page = visit(packet)
    sign(page, "A")
    page.keyboard.press("k")
    reload(page)
    assert not page.evaluate(MAY_LEAVE)
    download(page)
    reload(page)
    assert page.evaluate(MAY_LEAVE)


def test_an_adjudicator_keeps_their_own_name_and_all_their_rulings(visit, config, tmp_path):
    write_team_packets(config, Team(["Ann", "Bo", "Cy"], 0), tmp_path / "mail")
    files = []
    for name, pressed in (("Ann", "kk"), ("Bo", "1k"), ("Cy", "u1")):
        page = visit(tmp_path / f"mail/{name}.html")
        for use, key in zip(("r0", "r7"), pressed, strict=True):
            page.fill("#search", f"{use}.")
            page.focus("#card")
            page.keyboard.press("a" if key == "1" else key)
        files.append(saved(page, tmp_path / f"{name}.json"))
    ruling = open_tab(page, merge(config, files[:2], tmp_path / "one").folder / "adjudicate.html")
    assert ruling.input_value("#annotator") == ""
    sign(ruling, "Di")
    ruling.keyboard.press("k")
    files.append(saved(ruling, tmp_path / "Di.json"))
    later = merge(config, files, tmp_path / "two").folder / "adjudicate.html"
    for again in (open_tab(page, later), visit(later)):
        sign(again, "Di")
        again.keyboard.press("k")
        assert {it["id"] for it in records(download(again))} == {"r0", "r7"}


def test_a_returned_packet_is_named(config, packet, visit, tmp_path):
    page = visit(packet)
    sign(page, "A")
    page.keyboard.press("k")
    (returned := tmp_path / "returned").mkdir()
    saved(page, returned / "A.json")
    shutil.copy(packet, returned / "B.html")
    assert "B.html is ignored" in str(merge(config, [returned], tmp_path / "merged").notices[0])
    with pytest.raises(UserError, match="this is a packet, which holds no answers"):
        merge(config, [packet], tmp_path / "merged")


def test_names_and_the_data_statement_are_what_was_decided(visit, project, tmp_path):  # noqa: F811
    rows = read_table(tmp_path / "corpus.csv")
    write_table(tmp_path / "corpus.csv", [row | {"sense": ""} for row in rows[:3]] + rows[3:])
    page = visit(write_packet(load_config(project, PLAIN), tmp_path / "packet.html"))
    sign(page, "A")
    page.keyboard.press("a")
    page.select_option("#show", "unlabelled")
    page.keyboard.press("n")
    page.keyboard.type("job\nJob\ncountry; government\n")
    file = saved(page, tmp_path / "A.json")
    named = sorted(it["new_label"] for it in records(file) if not it["label"])
    assert named == ["country, government", "job", "job"]
    overrides = [f"review={{sample = 87, decisions = [{json.dumps(str(file))}]}}"]
    page = visit(
        wordstrata.build(project, tmp_path / "site", overrides=overrides).with_name("errors.html")
    )
    said = " ".join(page.text_content("#statement").split())
    assert "1 label was found to be wrong" in said and "3 uses were labelled" in said
    assert "could see a model's suggestion" in said and "no suggestions" not in said
    expect(page.locator(".lead")).to_contain_text("reviewed 1 label and confirmed 1 error")
