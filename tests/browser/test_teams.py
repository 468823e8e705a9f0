import json
import re
import shutil
from collections import Counter

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import wordstrata
from audit.tagged import audit_config, treebank, write_treebank
from browser.annotating import download, load, open_tab, records, reload, sign
from browser.driving import RECORD_DATA, overflows
from support import command, read_table, write_config, write_table
from wordstrata import UserError
from wordstrata.annotation.assignments import Team
from wordstrata.commands.merge import merge
from wordstrata.commands.merge_report import report
from wordstrata.commands.packet import write_packet, write_team_packets
from wordstrata.config.loading import load_config

SENSES = ["biology", "prison", "battery"]
TRUTH = {f"r{n}": SENSES[n % 3] for n in range(90)}
GIVEN = {name: SENSES[(n + (n % 7 == 0) * (1 + n % 2)) % 3] for n, name in enumerate(TRUTH)}
REVIEW = {
    "queue": 12,
    "sample": 15,
    "instructions": "Judge **the sentence** alone. <script>x</script>",
    "guidelines": "https://example.org/guide",
    "return_to": "owner@example.org",
    "practice": "practice.csv",
}


@pytest.fixture
def project(tmp_path):
    rows = [{"id": name, "text": f"A cell, {name}.", "sense": GIVEN[name]} for name in TRUTH]
    write_table(tmp_path / "corpus.csv", rows)
    random = np.random.default_rng(0)
    vectors = 2 * random.normal(size=(3, 2, 16))[np.arange(90) % 3] + random.normal(
        size=(90, 2, 16)
    )
    np.save(tmp_path / "vectors.npy", vectors.astype(np.float32))
    card = {"word": "cell", "text": "Locked [cells].", "answer": "prison", "explanation": "A lock."}
    write_table(tmp_path / "practice.csv", [card])
    return write_config(tmp_path, models=["vectors.npy"], sections=["review"], review=REVIEW)


def violations(page):
    found = Axe().run(page, options={"preload": False, "resultTypes": ["violations"]})
    return [(it["id"], it["nodes"][0]["html"]) for it in found.response["violations"]]


def annotate(page, choose, folder, name):
    """Decide every card by its buttons, and save the file from the last screen."""
    while page.locator("#finished").is_hidden():
        names = [it.split()[-1] for it in page.locator(".members .about").all_inner_texts()]
        for label in {choose(it) for it in names or page.text_content("#card h2").split()[-1:]}:
            for box, member in zip(page.locator(".members input").all(), names, strict=True):
                box.set_checked(choose(member) == label)
            page.click(f"#card .choices button:has-text('{label}')")
    return shutil.copy(download(page, "#finish"), folder / f"{name}.json")


def test_a_team_goes_from_packets_to_a_corrected_corpus_and_its_site(visit, project, tmp_path):
    made = command(
        "packet", project, "--annotators", "Ann,Bo,Cy", "--overlap", 0.5, "-o", tmp_path / "mail"
    )
    assert made.returncode == 0, made.stderr
    sheet = tmp_path / "mail/assignments.csv"
    rows = read_table(sheet)
    mine = {it: {row["id"] for row in rows if row["annotator"] == it} for it in ("Ann", "Bo", "Cy")}
    assert len({row["id"] for row in rows if row["drawn"] == "random"}) == 15
    assert np.ptp([len(it) for it in mine.values()]) <= 1
    disputed = min(mine["Ann"] & mine["Bo"])
    other = next(it for it in SENSES if it != TRUTH[disputed])
    files = {}
    for name, answers in (("Ann", TRUTH), ("Bo", TRUTH | {disputed: other}), ("Cy", TRUTH)):
        page = visit(tmp_path / f"mail/{name}.html")
        page.click("#practice button:has-text('biology')")
        expect(page.locator("#practice")).to_contain_text("The answer is “prison”. A lock.")
        page.click("text=Start the review")
        expect(page.locator("#annotator")).to_have_value(name)
        files[name] = annotate(page, answers.get, tmp_path, name)
        assert {it["id"] for it in records(files[name])} == mine[name]
        assert {it["mode"] for it in records(files[name])} == {"blind"}
    expect(page.locator("#finished")).to_contain_text("owner@example.org")
    load(page, files["Ann"])
    expect(page.locator("#message")).to_contain_text("it is not by Cy")

    # One file comes twice, and one never.
    returned = [files["Ann"], shutil.copy(files["Ann"], tmp_path / "again.json"), files["Bo"]]
    config, merged = load_config(project), tmp_path / "merged"
    said = "\n".join(report(merge(config, [sheet, *returned], merged), config))
    assert "Cy has returned nothing" in said and "1 in conflict" in said
    assert f"Ann has returned {len(mine['Ann'])} of {len(mine['Ann'])}" in said
    assert {row["id"] for row in read_table(merged / "open.csv")} == mine["Cy"]
    before = json.loads((merged / "estimate.json").read_text())

    page = visit(merged / "adjudicate.html")
    expect(page.locator("#card h2")).to_contain_text(disputed)
    expect(page.locator("#card .labels .examples").first).to_contain_text("A cell")
    assert violations(page) == []
    sign(page, "Bo")
    page.click("text=Side with Ann")
    returned.append(shutil.copy(download(page, "#finish"), tmp_path / "ruling.json"))
    own = open_tab(page, tmp_path / "mail/Bo.html")
    expect(own.locator("#progress-text")).to_contain_text("0 of")

    result = merge(config, returned, merged)
    assert not (merged / "adjudicate.html").exists() and result.review.agreement.annotators == [
        "Ann",
        "Bo",
    ]
    seen = mine["Ann"] | mine["Bo"]
    corrected = {row["id"]: row["sense"] for row in read_table(merged / "corpus/corpus.csv")}
    assert corrected == GIVEN | {name: TRUTH[name] for name in seen}
    log = [
        (it["annotator"], it["role"])
        for it in read_table(merged / "changes.csv")
        if it["id"] == disputed
    ]
    assert log == [("Ann", "annotator"), ("Bo", "annotator"), ("Bo", "adjudicator")]
    after = json.loads((merged / "estimate.json").read_text())
    assert before["low"] <= after["low"] <= 13 / 90 <= after["high"] <= before["high"]
    whole = merge(config, [*returned, files["Cy"]], tmp_path / "all").estimate
    assert whole.uses_queue and whole.high - whole.low < after["high"] - after["low"]

    decisions = json.dumps([file.name for file in returned])
    overrides = ["corpus.corrections=merged/corrections.csv", f"review.decisions={decisions}"]
    site = wordstrata.build(
        project, tmp_path / "site", overrides=[*overrides, "anonymous=true"]
    ).parent
    assert json.loads((site / "data/review/estimate.json").read_text()) == after
    page = visit(site / "errors.html")
    expect(page.locator("#statement")).to_contain_text(f"{after['rate']:.1%} of the 90 original")
    expect(page.locator("#adjudicated")).to_contain_text("Adjudicator 1, adjudicating")
    expect(page.locator("#confused")).to_contain_text(other)
    published = "".join(
        it.read_text("utf-8") for it in site.rglob("*") if it.suffix in (".html", ".json")
    )
    assert not any(secret in published for secret in ('"Ann"', "Bo<", "example.org"))

    later = load_config(project, [f"review.decisions={decisions}"])
    write_team_packets(later, Team(["Di"], 0), tmp_path / "round2")
    again = {row["id"] for row in read_table(tmp_path / "round2/assignments.csv")}
    assert again.isdisjoint(seen) and {it for it in TRUTH if TRUTH[it] != GIVEN[it]} <= again | seen
    with pytest.raises(UserError, match="records another round"):
        write_team_packets(later, Team(["Di"], 0), tmp_path / "mail")


def test_the_same_seed_gives_the_same_packets_under_safe_names(project, tmp_path):
    team, sheets = Team(["../A", "a", "CON", "李"], 0.2), []
    for folder, seed in (("one", 0), ("two", 0), ("three", 1)):
        write_team_packets(load_config(project, [f"seed={seed}"]), team, tmp_path / folder)
        sheets.append((tmp_path / folder / "assignments.csv").read_bytes())
    assert sheets[0] == sheets[1] != sheets[2]
    names = {it.name for it in (tmp_path / "one").glob("*.html")}
    assert names == {"A_1.html", "a_2.html", "CON_3.html", "李.html"}
    result = merge(load_config(project), [tmp_path / "three/assignments.csv"], tmp_path / "merged")
    assert result.estimate is None and "does not draw" in str(result.notices[-1])


def test_merge_finds_the_assignments_among_the_packets_of_a_folder(project, tmp_path):
    config = load_config(project)
    write_team_packets(config, Team(["A", "B"], 0), tmp_path / "round/packets")
    returned = {"kind": "wordstrata-decisions", "format": 1, "annotator": "A", "decisions": []}
    (tmp_path / "round/A.json").write_text(json.dumps(returned))
    merged = merge(config, [tmp_path / "round"], tmp_path / "merged")
    assert len(merged.open) == len(read_table(tmp_path / "round/packets/assignments.csv")) > 0


def test_nothing_in_a_packet_tells_the_sample_from_the_suspects(visit, project, tmp_path):
    packet = write_packet(load_config(project), tmp_path / "packet.html")
    page = visit(packet, before=RECORD_DATA)
    (word,) = page.evaluate("received.get('view/review.js').words")
    kinds = Counter(
        json.dumps({k: v for k, v in it.items() if k not in ("members", "nearest", "place")})
        for it in word["findings"]
        if it["queued"] and not it["isGroup"]
    )
    assert len(kinds) == 1 and kinds.total() > 15 and not (word["models"] or word["matrix"])


def test_a_stranger_can_use_a_packet_by_touch_and_by_screen_reader(browser, project, tmp_path):
    packet = write_packet(load_config(project, ["review.sample=0"]), tmp_path / "packet.html")
    with browser.new_context(
        viewport={"width": 390, "height": 750}, has_touch=True, is_mobile=True
    ) as phone:
        page = phone.new_page()
        page.goto(packet.as_uri())
        expect(page.locator(".request")).to_contain_text("its guesses are often wrong")
        expect(page.locator("#instructions")).to_contain_text("<script>x</script>")
        assert violations(page) == []
        page.tap("text=Skip the practice")
        reload(page)
        assert violations(page) == [] and not overflows(page)
        assert not any(it in page.inner_text("main") for it in ("Signature", "Vega", "Layer"))
        keep = page.locator("#card button:has-text('Keep')")
        box = keep.bounding_box()
        assert box["height"] >= 44 and box["y"] + box["height"] <= 750
        keep.tap()
        expect(page.locator("#spoken")).to_have_text(re.compile(r"^2 of \d+\. “cell” in: A cell"))


def test_without_a_sample_there_is_no_estimate_and_the_message_names_the_key(project, tmp_path):
    config = load_config(project, ["review.sample=0"])
    write_team_packets(config, Team(["A"], 0), tmp_path / "mail")
    merged = merge(config, [tmp_path / "mail/assignments.csv"], tmp_path / "merged")
    assert not (tmp_path / "merged/estimate.json").exists()
    assert any("set review.sample" in line for line in report(merged, config))


def test_a_practice_card_with_an_unknown_answer_is_refused(project, tmp_path):
    write_table(tmp_path / "practice.csv", [{"word": "cell", "text": "A cell.", "answer": "prisn"}])
    with pytest.raises(UserError, match=r"practice\.csv, line 2: .*Did you mean 'prison'"):
        write_packet(load_config(project), tmp_path / "packet.html")


@pytest.mark.parametrize("across", [True, False])
def test_an_audit_gets_a_sample_an_estimate_and_an_adjudication(visit, tmp_path, across):
    sentences = treebank(80)
    for sentence in sentences[::8]:
        sentence[0][1] = sentence[4][1] = "PRON"
    write_treebank(tmp_path / "corpus.conllu", sentences)
    audit = {"across": across, "most_suspect": 1}
    config = load_config(audit_config(tmp_path, audit=audit, review={"sample": 40}))
    write_team_packets(config, Team(["A", "B"], 1), tmp_path / "mail")
    rows = read_table(tmp_path / "mail/assignments.csv")
    drawn = [row for row in rows if row["drawn"] == "random"]
    assert len(drawn) == 80
    for row in rows:
        is_wrong = row["label"] == "PRON"
        row |= {"action": "change" if is_wrong else "keep", "new_label": "DET" * is_wrong}
        row["format"] = "wordstrata-decisions-1"
    drawn[0] |= {"action": "change", "new_label": "ADJ" if drawn[0]["label"] != "ADJ" else "NOUN"}
    write_table(
        tmp_path / "both.csv", [{k: v for k, v in it.items() if k != "drawn"} for it in rows]
    )
    found = merge(config, [tmp_path / "both.csv"], tmp_path / "merged").estimate
    assert found.instances == (560 if across else 160)
    assert found.low <= 20 / found.instances <= found.high
    page = visit(tmp_path / "merged/adjudicate.html")
    expect(page.locator("#card h2")).to_contain_text(drawn[0]["id"])
    expect(page.locator("#card .labels .examples mark").first).to_be_visible()
