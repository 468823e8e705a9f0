import csv
import json

import pytest
from playwright.sync_api import expect

import wordstrata
from browser.annotating import reload, sign
from browser.driving import RECORD_DATA, cell_centre, overflows, settle
from support import (
    DEMO,
    MINILM,
    command,
    read_json_lines,
    read_table,
    study_of,
    write_config,
    write_table,
)

DEMO_ROWS = [
    row for row in read_table(DEMO.parent / "demo" / "corpus.csv") if row["word"] == "cell"
]
FORMULA = '=SUM(A1), "x"; é'
NO_STORAGE = "Object.defineProperty(window, 'localStorage', {get() { throw new Error('no'); }})"


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """The demo's "cell", with one label removed, and its packet."""
    folder = tmp_path_factory.mktemp("project")
    write_table(folder / "corpus.csv", [DEMO_ROWS[0] | {"sense": ""}, *DEMO_ROWS[1:]])
    result = command(
        "packet",
        write_config(folder, models=[MINILM], layers=[5]),
        "-o",
        folder / "mail" / "review.html",
    )
    assert result.returncode == 0, result.stderr
    return folder


@pytest.fixture
def packet(project):
    return project / "mail" / "review.html"


def find(page, text):
    page.fill("#search", text)
    page.press("#search", "Enter")


def choose(page, label):
    page.click(f".choices button:has-text('{label}')")


def download(page, kind, folder):
    with page.expect_download() as event:
        page.click(f"#download-{kind}")
    event.value.save_as(folder / event.value.suggested_filename)
    return folder / event.value.suggested_filename


def decisions(page, folder):
    return json.loads(download(page, "json", folder).read_text("utf-8"))["decisions"]


def save_as_a_spreadsheet_would(path):
    with path.open(newline="", encoding="utf-8-sig") as file:
        rows = list(csv.reader(file))
    assert not any(cell.startswith("=") for row in rows for cell in row)
    with path.open("w", newline="", encoding="cp1252") as file:
        csv.writer(file, delimiter=";").writerows(rows)


def test_two_annotators_correct_the_corpus(visit, project, packet, tmp_path):
    assert list(packet.parent.iterdir()) == [packet]
    first = visit(packet)
    sign(first, "First")
    find(first, "cell-038")
    first.keyboard.press("c")
    first.keyboard.type(FORMULA)
    first.keyboard.press("Enter")
    first.keyboard.press("a")
    reload(first)
    for name, label in (("cell-074", "prison"), ("cell-093", "biology")):
        find(first, name)
        choose(first, label)
    sheet = download(first, "csv", tmp_path)
    save_as_a_spreadsheet_would(sheet)

    second = visit(packet)
    find(second, "cell-038")
    choose(second, "spreadsheet")
    sign(second, "Second")
    find(second, "cell-093")
    second.keyboard.press("k")
    reload(second)
    find(second, "cell-002")
    second.keyboard.press("n")
    second.keyboard.type("<b>007")
    second.keyboard.press("Enter")
    files = [sheet, download(second, "json", tmp_path)]

    result = command("merge", project / "config.toml", *files, "-o", tmp_path / "merged")
    assert "3 changed, 0 kept, 0 unsure, 1 in conflict" in result.stdout, result.stderr
    corpus = {"path": project / "corpus.csv", "corrections": "merged/corrections.csv"}
    config = write_config(
        tmp_path, models=[MINILM], layers=[5], corpus=corpus, review={"decisions": "decisions-*"}
    )
    site = wordstrata.build(config, tmp_path / "site").parent
    rows = read_json_lines(site / study_of(site, "cell")["data"] / "instances.jsonl")
    senses = {row["id"]: row["tags"].get("sense") for row in rows}
    expected = {"cell-038": "spreadsheet", "cell-074": "prison", "cell-002": "<b>007"}
    assert senses.items() >= (expected | {"cell-093": "spreadsheet"}).items()

    errors = visit(site / "errors.html")
    expect(errors.locator(".lead")).to_contain_text("2 annotators reviewed 4 labels")
    entry = errors.locator(".errors li", has_text="cell-038")
    for text in ("prison", "spreadsheet", FORMULA, "First and Second"):
        expect(entry).to_contain_text(text)
    expect(errors.locator("#conflicts")).to_contain_text("cell-093")
    expect(errors.locator("#agreement")).to_contain_text("Krippendorff")
    entry.locator(".letter").click()
    expect(entry.locator(".letter")).to_have_attribute("aria-pressed", "true")
    assert not overflows(visit(site / "errors.html", width=390))

    first.goto((site / "review.html").as_uri())
    first.wait_for_selector("main[data-ready]")
    find(first, "cell-074")
    expect(first.locator(".verdict")).to_have_text("Changed to prison")


def test_a_card_explains_its_suspicion(visit, packet):
    page = visit(packet)
    find(page, "cell-074")
    expect(page.locator("#card .labels")).to_contain_text("battery")
    expect(page.locator("#suggestion")).to_contain_text("prison")
    senses = {row["text"]: row["sense"] for row in DEMO_ROWS}
    shown = page.locator(".examples:visible .sentence").all_text_contents()
    assert [senses[text] for text in shown] == ["battery", "battery", "prison", "prison"]
    expect(page.locator(".holds")).to_contain_text(MINILM.partition("/")[2])
    assert page.locator(".layers span").count() == 7
    expect(page.locator(".layers span").last).to_have_class("held used")
    find(page, "")
    page.select_option("#show", "unlabelled")
    expect(page.locator("#queue li")).to_have_count(1)
    expect(page.locator("#suggestion")).to_contain_text(DEMO_ROWS[0]["sense"])


def test_deciding_moves_on_and_undo_comes_back(visit, packet):
    page = visit(packet)
    titles = []
    for key in "ku1":
        titles.append(page.text_content("#card h2"))
        page.keyboard.press(key)
    assert len(set(titles)) == 3
    expect(page.locator("#progress-text")).to_contain_text("3 of")
    page.keyboard.press("z")
    expect(page.locator("#card h2")).to_have_text(titles[2])
    expect(page.locator("#progress-text")).to_contain_text("2 of")
    page.select_option("#status", "unsure")
    expect(page.locator("#queue li")).to_have_count(1)
    expect(page.locator("#card h2")).to_have_text(titles[1])


def test_a_letter_opens_its_finding_and_a_block_takes_one_decision(visit, packet, tmp_path):
    page = visit(packet, before=RECORD_DATA)
    sign(page, "A")
    find(page, "cell-074")
    title = page.text_content("#card h2")
    find(page, "")
    page.click("#evidence summary")
    settle(page)
    page.locator(".plot").scroll_into_view_if_needed()
    data = page.evaluate("received.get('view/review.js').words[0].matrix.layer.order")
    x, y = cell_centre(page, data.index(73), len(data) + 4, len(data))
    settle(page)
    page.mouse.click(x, y)
    expect(page.locator("#card h2")).to_have_text(title)
    page.mouse.move(*cell_centre(page, 10, 10, len(data)))
    page.mouse.down()
    page.mouse.move(*cell_centre(page, 14, 14, len(data)))
    page.mouse.up()
    page.locator(".members input").first.uncheck()
    page.fill("#card input[type=text]", "block")
    page.click("text=Use new label")
    made = {(d["id"], d["new_label"]) for d in decisions(page, tmp_path)}
    assert made == {(DEMO_ROWS[at]["id"], "block") for at in sorted(data[10:15])[1:]}
    page.click("#undo")
    assert decisions(page, tmp_path) == []


def test_blind_mode_hides_the_suggestion_until_a_choice(visit, packet, tmp_path):
    page = visit(packet, "blind=on")
    sign(page, "A")
    find(page, "cell-074")
    page.keyboard.press("a")
    expect(page.locator("#suggestion")).to_have_text("Hidden until you have chosen")
    expect(page.locator(".holds, #suggestion .examples, #panes:visible")).to_have_count(0)
    page.keyboard.press("k")
    expect(page.locator("#suggestion")).to_contain_text("prison")
    assert [(d["action"], d["mode"]) for d in decisions(page, tmp_path)] == [("keep", "blind")]


@pytest.mark.parametrize("kind", ["json", "csv"])
def test_a_download_loads_back_and_a_bad_file_loses_nothing(visit, packet, tmp_path, kind):
    page = visit(packet)
    sign(page, "=A")
    page.fill("#card textarea", f"{FORMULA}\n'=more")
    page.click("#card button:has-text('Unsure')")
    made, file = decisions(page, tmp_path), download(page, kind, tmp_path)
    text = file.read_text("utf-8")
    if kind == "csv":
        save_as_a_spreadsheet_would(file)
    other = visit(packet)
    other.set_input_files("#file", file)
    expect(other.locator("#message")).to_contain_text("Loaded")
    assert decisions(other, tmp_path) == made
    bad = {
        text[:-40]: "damaged",
        "text,sense\nA cell,a\n": "not a decisions file",
        text.replace('"cell"', '"bank"'): "none of its decisions",
    }
    for content, message in bad.items():
        (tmp_path / "bad.txt").write_text(content, "utf-8")
        other.set_input_files("#file", tmp_path / "bad.txt")
        expect(other.locator("#message")).to_contain_text(message)
    assert decisions(other, tmp_path) == made


@pytest.mark.parametrize("kind", ["json", "csv"])
def test_a_page_reads_its_format_and_every_earlier_one(modules, kind):
    script = """async (type) => {
        const files = await import("/sections/review/decision-files.js");
        const { decodeFile } = await import("/shared/sheets.js");
        const decision = { word: "w", id: "1", sentence: "", tag: "t", label: "", action: "keep",
            new_label: "", comment: "", mode: "", time: "", fingerprint: "f" };
        return [0, 1, 2, 3, 1.5].map((format) => {
            const written = files.writeDecisions(type, { kind: "k", format }, "A", [decision]);
            const text = decodeFile(new TextEncoder().encode(written).buffer);
            try { return files.readDecisions(text, { kind: "k", format: 2 }).length }
            catch (error) { return error.message }
        });
    }"""
    refused = "it comes from another version of this page"
    assert modules.evaluate(script, kind) == [refused, 1, 1, refused, refused]


def test_two_people_can_share_a_browser_and_a_name_can_be_put_right(visit, packet):
    page = visit(packet)
    sign(page, "Frist")
    page.keyboard.press("k")
    sign(page, "First")
    expect(page.locator("#progress-text")).to_contain_text("0 of")
    page.click("text=They are mine")
    reload(page)
    expect(page.locator("#annotator")).to_have_value("First")
    expect(page.locator("#progress-text")).to_contain_text("1 of")


def test_without_storage_the_page_says_so_and_warns_until_a_download(visit, packet, tmp_path):
    page = visit(packet, before=NO_STORAGE)
    expect(page.locator("#unsaved")).to_be_visible()
    sign(page, "A")
    may_leave = "dispatchEvent(new Event('beforeunload', {cancelable: true}))"
    assert page.evaluate(may_leave)
    page.keyboard.press("k")
    assert not page.evaluate(may_leave)
    assert decisions(page, tmp_path)
    assert page.evaluate(may_leave)


def test_one_label_and_rare_labels_are_too_few_to_judge(visit, tmp_path):
    rows = [row | {"sense": "one"} for row in DEMO_ROWS[:6]]
    write_table(tmp_path / "corpus.csv", rows)
    site = wordstrata.build(
        write_config(tmp_path, models=[MINILM], layers=[5], review={"tag": "sense"}),
        tmp_path / "site",
    ).parent
    page = visit(site / "review.html", "show=all")
    expect(page.locator("#suggestion")).to_have_text("Too few examples to judge")


@pytest.mark.usefixtures("real_model")
def test_a_packet_does_not_replace_another_file(project):
    result = command("packet", project / "config.toml", "-o", project / "corpus.csv")
    assert result.returncode == 2 and "is not a packet" in result.stderr


def test_a_group_decision_spares_what_its_members_already_have(visit, packet, tmp_path):
    page = visit(packet)
    sign(page, "A")
    page.select_option("#show", "groups")
    first, *others = (
        line.split()[-1] for line in page.locator(".members .about").all_inner_texts()
    )
    page.select_option("#show", "all")
    find(page, first)
    page.fill("#card textarea", "own")
    choose(page, "phone")
    find(page, others[0])
    page.fill("#card textarea", "other")
    find(page, "")
    page.select_option("#show", "groups")
    page.wait_for_url("**/*show=groups*")
    reload(page)
    page.locator("#card textarea").press_sequentially("all")
    page.click("#card button:has-text('Keep')")
    made = {d["id"]: (d["action"], d["comment"]) for d in decisions(page, tmp_path)}
    expected = dict.fromkeys(others, ("keep", "all"))
    assert made == expected | {first: ("change", "own"), others[0]: ("keep", "other\nall")}


def test_a_selection_in_the_matrix_brings_its_card_into_view_on_a_phone(visit, packet):
    page = visit(packet, width=390, touch=True)
    page.tap("#evidence summary")
    settle(page)
    page.eval_on_selector("#evidence", "evidence => evidence.scrollIntoView()")
    title = page.text_content("#card h2")
    page.touchscreen.tap(*cell_centre(page, 20, 20, len(DEMO_ROWS)))
    page.tap(".readout button")
    expect(page.locator("#card h2")).not_to_have_text(title)
    expect(page.locator("#card > .sentence")).to_be_in_viewport()
