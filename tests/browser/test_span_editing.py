import json
import random
import shutil
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

import wordstrata
from audit.tagged import audit_config, columns, entities
from browser.annotating import download, sign
from browser.driving import RECORD_DATA, overflows
from browser.test_teams import violations
from support import MINILM, write_config
from wordstrata.commands.merge import merge
from wordstrata.commands.merge_report import report
from wordstrata.commands.packet import write_packet
from wordstrata.config.loading import load_config
from wordstrata.sources.readers import bio

pytestmark = pytest.mark.usefixtures("real_model")

# It makes each edit by the card's own buttons, and then says which spans the sentence shows.
EDIT = """([name, edits]) => edits.map(([first, last, action]) => {
    const [search, card] = ["search", "card"].map((id) => document.getElementById(id));
    const open = () => { search.value = name; search.dispatchEvent(new Event("input")) };
    open();
    for (const at of [first, last]) card.querySelectorAll(".token")[at].click();
    const named = (it) => it.textContent.split(/\\s+/).includes(action);
    [...card.querySelectorAll(".actions button, .choices button")].find(named).click();
    open();
    return [...card.querySelectorAll(".type")].map((it) => it.ariaLabel);
})"""


def with_errors():
    """Return sentences, of which the first has a missed name and the second a short one."""
    sentences = entities()
    a, b = [at for at, it in enumerate(sentences) if it[3][0] == "Mary"][:2]
    sentences[a][3][1] = sentences[a][4][1] = sentences[b][4][1] = "O"
    return [
        sentences[a],
        sentences[b],
        *(it for at, it in enumerate(sentences) if at not in (a, b)),
    ]


def spans_in(sentence):
    return [span[:3] for span in bio.spans_of([tag for _, tag in sentence])]


def tags_of(spans, length, scheme):
    tags = ["O"] * length
    for first, last, label in sorted(spans):
        marks = ["B", *"I" * (last - first)]
        if scheme == "BIOES":
            marks[-1] = "E" if last > first else "S"
        if scheme == "IOB1" and not (first and tags[first - 1][2:] == label):
            marks[0] = "I"
        tags[first : last + 1] = [f"{mark}-{label}" for mark in marks]
    return tags


def written(sentences, spans, scheme, name):
    rows = [
        ([form for form, _ in sentence], tags_of(own, len(sentence), scheme))
        for sentence, own in zip(sentences, spans, strict=True)
    ]
    if name.endswith("conll"):
        return columns(zip(*row, strict=True) for row in rows)
    return "".join(json.dumps({"tokens": forms, "ner": tags}) + "\n" for forms, tags in rows)


def random_edit(spans, length, drawn):
    """Return an edit, and the spans that it should leave. A new span cuts no more than one."""
    kind = drawn.choice(["place", "place", "Remove", "Split", "Join"])
    old = drawn.choice(spans) if spans else None
    rest = [it for it in spans if it != old]
    if old and kind == "Remove":
        return (*old[:2], kind), rest
    if old and kind == "Split" and old[0] < old[1]:
        at = drawn.randint(old[0] + 1, old[1])
        return (at, at, kind), [*rest, (old[0], at - 1, old[2]), (at, *old[1:])]
    if old and kind == "Join" and (later := [it for it in spans if it > old]):
        return (*old[:2], kind), [*{*rest} - {later[0]}, (old[0], later[0][1], old[2])]
    while True:
        first = drawn.randrange(length)
        last, label = min(length - 1, first + drawn.randrange(4)), drawn.choice(["PER", "LOC"])
        met = [it for it in spans if it[0] <= last and first <= it[1]]
        if not met[1:] or all(first <= it[0] and it[1] <= last for it in met):
            return (first, last, label), [*{*spans} - {*met}, (first, last, label)]


def edit_at_random(page, name, forms, spans, drawn):
    """Edit the sentence of the token with this id, check what it shows, and return its spans."""
    edits, expected = [], []
    for _ in range(drawn.randint(1, 4)):
        edit, left = random_edit(spans, len(forms), drawn)
        spans = sorted(left)
        named = ((" ".join(forms[a : b + 1]).replace(" .", "."), label) for a, b, label in spans)
        expected.append([f"Select the span “{words}”, {label}" for words, label in named])
        edits.append(edit)
    assert page.evaluate(EDIT, [name, edits]) == expected, edits
    return spans


# Two words of one span, a span of one token, one of two, and a word and a phrase outside spans.
LISTED = ["Mary", "Smith", "Paris", "New York", "near", "the dog"]


def listed_config(folder, name):
    keys = {"models": [MINILM], "sections": ["review"], "layers": [3]}
    keys["review"] = {"tag": "column2" if name.endswith("conll") else "ner"}
    return write_config(folder, words=LISTED, corpus={"path": name}, **keys)


@pytest.mark.parametrize("make_config", [audit_config, listed_config])
@pytest.mark.parametrize(
    ("scheme", "name", "rounds"),
    [("BIO", "c.conll", 2), ("IOB1", "c.conll", 1), ("BIOES", "c.conll", 1), ("BIO", "c.jsonl", 1)],
)
def test_merge_writes_exactly_the_spans_that_random_edits_leave(
    visit, tmp_path, scheme, name, rounds, make_config
):
    sentences, drawn = with_errors(), random.Random(scheme + name)
    spans = list(map(spans_in, sentences))
    for own in spans[2:10]:  # Wrong types bring more sentences onto the page.
        own[0] = (*own[0][:2], "LOC")
    (tmp_path / name).write_text(written(sentences, spans, scheme, name))
    file, files = make_config(tmp_path, name), []
    # A second round edits the spans as the first has corrected them.
    for overrides in ([], ["corpus.corrections=merged/corrections.csv"])[:rounds]:
        config = load_config(file, overrides)
        page = visit(write_packet(config, tmp_path / "packet.html"), before=RECORD_DATA)
        sign(page, "A")
        for passage in page.evaluate("received.get('view/review.js').words[0].passages")[:12] * 2:
            at = int(passage["prefix"].rpartition(":")[2]) - 1
            forms = [form for form, _ in sentences[at]]
            spans[at] = edit_at_random(page, f"{passage['prefix']}:1", forms, spans[at], drawn)
            if drawn.random() < 0.1:
                files.append(shutil.copy(download(page), tmp_path / f"{len(files)}.json"))
        files.append(shutil.copy(download(page), tmp_path / f"{len(files)}.json"))
        merged = merge(config, files, tmp_path / "merged")
        assert merged.declined == [] and len(merged.corrections) > 15
        copy = (merged.folder / "corpus" / name).read_text()
        assert copy == written(sentences, spans, scheme, name)


@pytest.fixture(scope="module")
def packet(tmp_path_factory):
    folder = tmp_path_factory.mktemp("spans")
    (folder / "c.conll").write_text(columns(with_errors()))
    return write_packet(load_config(audit_config(folder, "c.conll")), folder / "packet.html")


def merged_spans(packet, folder, *files):
    merged = merge(load_config(packet.with_name("config.toml")), files, folder / "merged")
    blocks = (merged.folder / "corpus/c.conll").read_text().split("\n\n")[:2]
    return merged, [spans_in(line.split() for line in it.splitlines())[0] for it in blocks]


def keys(page, *pressed):
    for key in pressed:
        page.keyboard.press(key)


def test_a_typed_type_and_a_later_type_keep_the_new_boundaries(visit, packet, tmp_path):
    page = visit(packet, "show=missed")
    sign(page, "A")
    keys(page, "n", *"person", "Enter")
    page.select_option("#show", "boundary")
    keys(page, "a")
    page.locator("#card .choices button", has_text="LOC").click()
    expect(page.locator("#card dl").last.locator("mark")).to_have_text(["Mary", "Mary Smith"])
    assert "@" not in page.inner_text("main") and violations(page) == []
    assert merged_spans(packet, tmp_path, download(page))[1] == [(3, 4, "person"), (3, 4, "LOC")]


def test_search_and_keys_mark_a_word_that_has_no_card(visit, packet):
    page = visit(packet, width=390)
    page.fill("#search", "the")
    page.press("#search", "Enter")
    expect(page.locator(".tokens mark")).to_have_text("the")
    keys(page, "e", "ArrowRight", "Shift+ArrowLeft", "k")
    expect(page.locator("#message")).to_contain_text("You have selected other words")
    words = page.text_content(".tokens mark")
    keys(page, "1")
    expect(page.locator("#message")).to_contain_text(f"“{words}”")
    assert words.startswith("the ") and not overflows(page)


def test_disputed_boundaries_are_marked_in_words_and_half_a_join_is_not_applied(
    visit, packet, tmp_path
):
    files = []
    for name, missed, short in (
        ("A", (3, 4, "PER"), (3, 3, "Join")),
        ("B", (2, 4, "PER"), (3, 4, "PER")),
    ):
        page = visit(packet)
        sign(page, name)
        page.evaluate(EDIT, ["c.conll:1:1", [missed]])
        page.evaluate(EDIT, ["c.conll:2:1", [short]])
        files.append(shutil.copy(download(page), tmp_path / f"{name}.json"))
    merged, _ = merged_spans(packet, tmp_path, *files)
    config = packet.with_name("config.toml")
    said = "\n".join(report(merged, load_config(config)))
    assert merged.corrections == [] and "'PER' on 'Mary Smith'" in said and "@" not in said
    page = visit(merged.folder / "adjudicate.html", "search=c.conll:2:4")
    marks = page.locator("#card .labels dd > div > .sentence mark").all_text_contents()
    assert marks[0].startswith("Mary Smith ") and marks[1] == "Mary Smith"

    named = f"review.decisions={json.dumps([str(files[1])])}"
    site = wordstrata.build(config, tmp_path / "site", overrides=[named]).parent
    page = visit(site / "errors.html")
    expect(page.locator(".lead")).to_contain_text("confirmed 1 error. 1 missing span was added.")
    assert {"Mary", "Mary Smith"} <= {*page.locator("main mark").all_text_contents()}
    assert "@" not in page.inner_text("main")


def test_withheld_words_are_not_on_the_page(visit, packet, tmp_path):
    config = load_config(packet.with_name("config.toml"), ["corpus.context=1"])
    page = visit(write_packet(config, tmp_path / "cut.html"), "show=boundary", before=RECORD_DATA)
    passages = page.evaluate("received.get('view/review.js').words[0].passages")
    assert len(passages) == 2 and not any("the " in it["text"] for it in passages)
    expect(page.locator(".token")).to_have_text([with_errors()[1][2][0], "Mary", "Smith"])
    config = load_config(packet.with_name("config.toml"), ["corpus.context=ids"])
    page = visit(write_packet(config, tmp_path / "ids.html"), "show=boundary")
    expect(page.locator("#card h2")).to_contain_text("Sentence c.conll:2, token 4")


def test_a_listed_word_is_split_from_its_span_and_half_of_that_is_not_applied(visit, tmp_path):
    (tmp_path / "c.conll").write_text(columns(with_errors()))
    file, files = listed_config(tmp_path, "c.conll"), []
    third = next(n for n, it in enumerate(with_errors(), 1) if n > 2 and it[3][0] == "Mary")
    item = urlencode({"item": f'["Smith","c.conll:{third}:5"]'})
    packet = write_packet(load_config(file), tmp_path / "packet.html")
    for name, pressed in (("A", ("e", "ArrowRight", "s")), ("B", ("k",))):
        page = visit(packet, item)
        sign(page, name)
        expect(page.locator(".tokens mark")).to_have_text("Mary Smith")
        keys(page, *pressed)
        assert "@" not in page.inner_text("main") and violations(page) == []
        files.append(shutil.copy(download(page), tmp_path / f"{name}.json"))
    assert merge(load_config(file), files, tmp_path / "both").corrections == []
    merged = merge(load_config(file), files[:1], tmp_path / "merged")
    block = (merged.folder / "corpus/c.conll").read_text().split("\n\n")[third - 1]
    assert "Mary\tB-PER\nSmith\tB-PER" in block
    assert not [it for it in merged.notices if "did not have" in it.message]

    named = [f"review.decisions={json.dumps([str(files[0])])}"]
    named.append("corpus.corrections=merged/corrections.csv")
    site = wordstrata.build(file, tmp_path / "site", overrides=named).parent
    page = visit(site / "errors.html")
    assert {"Mary", "Mary Smith"} <= {*page.locator("main mark").all_text_contents()}
    assert "@" not in page.inner_text("main")
    page = visit(site / "review.html", item, width=390)
    expect(page.locator(".tokens mark")).to_have_text("Smith")

    config = load_config(file, ["corpus.context=1"])
    page = visit(write_packet(config, tmp_path / "cut.html"), item, before=RECORD_DATA)
    passages = page.evaluate("received.get('view/review.js').words[0].passages")
    assert passages and not any("the " in it["text"] for it in passages)
