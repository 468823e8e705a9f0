import json
import re
from collections import Counter

import numpy as np
import pytest
from playwright.sync_api import expect

import wordstrata
from audit.tagged import audit_config, columns, entities, treebank, write_treebank
from browser.driving import cell_centre, overflows, settle
from support import DEMO, MINILM, command, manifest, read_json_lines, read_table, write_table
from wordstrata import UserError
from wordstrata.annotation.corrected_copy import write_corrected_copy
from wordstrata.compute.cache import Cache
from wordstrata.config.loading import load_config
from wordstrata.core.records import Instance, Notices
from wordstrata.encoding import pooled
from wordstrata.encoding.encoder import Encoder
from wordstrata.encoding.setups import Setup
from wordstrata.encoding.windows import Frame, overlapping_windows
from wordstrata.run.plan import make_plan
from wordstrata.sources.corpus.corpus_files import CorpusFiles
from wordstrata.sources.readers.reader import Edit

pytestmark = pytest.mark.usefixtures("real_model")


def with_errors():
    sentences = treebank()
    sentences[3][2] = ["giraffe", "VERB"]
    sentences[50][3][1] = "ADJ"
    sentences += [[list(token) for token in sentences[50]] for _ in range(6)]
    sentences.append([list(token) for token in sentences[7]])
    sentences[-1][1][1] = "NOUN"
    for sentence in sentences[80:100]:
        sentence[4][1] = "NUM"
    for sentence in sentences[20:25]:
        sentence[0] = ["one", "NUM"]
    return sentences


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("across")
    write_treebank(folder / "corpus.conllu", with_errors())
    config = audit_config(folder, audit={"most_suspect": 1, "pages": ["Dog"]})
    return wordstrata.build(config, folder / "site").parent


def test_every_token_is_ranked_and_copies_do_not_vouch_for_each_other(site):
    ranked = read_json_lines(site / "data/audit/suspects.jsonl")
    assert len({it["id"] for it in ranked}) == len(ranked) == 7 * 127
    assert [it["score"] for it in ranked] == sorted((it["score"] for it in ranked), reverse=True)
    first = {it["id"]: it["suggested"] for it in ranked[:9]}
    copies = {f"s{number}:4": "VERB" for number in (50, *range(120, 126))}
    assert first == {"s3:3": "NOUN", "s126:2": "ADJ", **copies}
    assert wordstrata.analyse(site.parent / "config.toml").suspects() == ranked
    words = read_json_lines(site / "data/audit/words.jsonl")
    assert sum(it["instances"] for it in words) == len(ranked)
    assert manifest(site)["studies"][0]["word"] == "dog" and len(manifest(site)["studies"]) == 2
    assert re.search(
        "By that rule, [a-z ]*xpos[a-z ]* got no weight", (site / "methods.html").read_text("utf-8")
    )


def test_identical_text_and_a_documents_habit_are_findings(site):
    found = {it["kind"]: it for it in read_json_lines(site / "data/audit/findings.jsonl")[::-1]}
    assert {"s126:2", "s7:2"} <= set(found["identical"]["ids"])
    assert found["habit"]["ids"] == [f"s{number}:5" for number in range(80, 100)]
    assert found["habit"]["suggested"] == "DET"


def test_the_overview_counts_the_suspects_and_its_figure_opens_the_queue(visit, site):
    suspects = [
        row for row in read_json_lines(site / "data/audit/suspects.jsonl") if row["score"] > 0
    ]
    pairs = Counter((row["label"], row["suggested"]) for row in suspects)
    [((label, suggested), times)] = pairs.most_common(1)
    page = visit(site / "index.html", width=390)
    lead = page.locator("#answer .lead")
    expect(lead).to_contain_text(
        "889 uses labelled for part of speech (UPOS), "
        f"an automatic check marks {len(suspects)} labels"
    )
    expect(lead).to_contain_text(f"“{label}” should be “{suggested}” ({times} times)")
    expect(page.locator("#words")).to_contain_text("Among its 1 checked use, 1 label is marked")
    assert not overflows(page)
    page.click("figure [aria-label='1: VERB, suggested NOUN']")
    expect(page.locator("#card h2")).to_contain_text("giraffe")


def test_a_blind_audit_names_no_suggestion_on_the_overview(site, tmp_path):
    index = wordstrata.build(site.parent / "config.toml", tmp_path, overrides=["review.blind=true"])
    text = index.read_text("utf-8")
    assert "Suspect labels, by current label" in text and not re.search("should be|uggested", text)


def sent_back(page, folder):
    page.fill("#annotator", "One")
    with page.expect_download() as started:
        page.click("#download-json")
    started.value.save_as(folder / "decisions.json")
    return folder / "decisions.json"


def test_the_table_filters_the_queue_and_a_habit_takes_one_decision(visit, site, tmp_path):
    page = visit(site / "audit.html")
    page.click("[aria-label='1: VERB, suggested NOUN']")
    expect(page.locator("#queue li")).to_have_count(1)
    expect(page.locator("#card h2")).to_contain_text("giraffe · s3:3")
    expect(page.locator("#agreeing")).to_contain_text("nearest uses")
    expect(page.locator("#card .examples mark")).to_have_count(4)
    expect(page.locator("#pair-key")).to_have_text("NOUNVERB")
    swatches = page.locator("#card .choices .swatch")
    colours = swatches.evaluate_all("all => all.map(it => getComputedStyle(it).backgroundColor)")
    assert len(set(colours)) == len(colours) > 4
    noun = page.eval_on_selector("#suggestion .swatch", "e => getComputedStyle(e).backgroundColor")
    page.keyboard.press("a")
    settle(page)
    page.locator(".plot").scroll_into_view_if_needed()
    page.mouse.click(*cell_centre(page, 1, 1, 4))
    expect(page.locator("#card h2")).not_to_contain_text("giraffe")
    page.goto(f"{(site / 'review.html').as_uri()}#show=habit")
    expect(page.locator("#card")).to_contain_text("One document labels this word differently")
    expect(page.locator("#card .covers")).to_contain_text("This covers 20 ticked sentences")
    members = page.locator("#card .members .sentence").all_text_contents()
    assert {*members}.isdisjoint(page.locator("#card .examples .sentence").all_text_contents())
    page.get_by_text("Accept suggestion").click()
    page.select_option("#show", "identical")
    expect(page.locator("#card .sides ul")).to_have_count(2)
    page.set_viewport_size({"width": 390, "height": 800})
    assert not overflows(page)

    config, decisions = site.parent / "config.toml", sent_back(page, tmp_path)
    merged = command("merge", config, decisions, "-o", tmp_path / "merged")
    assert "did not have" not in merged.stdout + merged.stderr
    changes = {it["id"]: it["new"] for it in read_table(tmp_path / "merged/corrections.csv")}
    assert changes == {"s3:3": "NOUN", **{f"s{number}:5": "DET" for number in range(80, 100)}}
    named = f"corpus.corrections={json.dumps(str(tmp_path / 'merged/corrections.csv'))}"
    ranked = {it["id"]: it for it in wordstrata.analyse(config, overrides=[named]).suspects()}
    assert ranked["s3:3"]["label"] == "NOUN" and ranked["s3:3"]["score"] < 0
    named = f"review.decisions={json.dumps(str(decisions))}"
    index = wordstrata.build(config, tmp_path / "site", overrides=[named])
    page = visit(index)
    expect(page.locator("#answer .lead a").first).to_contain_text("confirmed 21 errors")
    page.locator("#words div", has_text="giraffe").get_by_text("confirmed 1 error").click()
    corrected = page.locator(":target .label", has_text="NOUN").locator(".swatch")
    expect(corrected).to_be_in_viewport()
    expect(corrected).to_have_css("background-color", noun)


def test_a_link_wins_over_a_view_that_was_still_to_be_saved(visit, site):
    page = visit(site / "review.html")
    page.evaluate(
        """() => {
          const [later, due] = [window.setTimeout, []];
          window.setTimeout = (call) => due.push(call);
          document.querySelectorAll("#queue button")[1].click();
          window.setTimeout = later;
          location.hash = "show=habit";
          for (const call of due) call();
        }"""
    )
    expect(page.locator("#card")).to_contain_text("One document labels this word differently")
    assert page.url.endswith("#show=habit")


def test_a_type_a_missed_span_and_a_boundary_are_accepted_and_written_as_bio(visit, tmp_path):
    right, given = entities(), entities()
    a, b, c = [at for at, it in enumerate(right) if it[3][0] == "Mary"][:3]
    given[a][3][1] = given[a][4][1] = given[b][4][1] = "O"
    given[c][3][1], given[c][4][1] = "B-LOC", "I-LOC"
    (tmp_path / "corpus.conll").write_text(columns(given))
    config = audit_config(tmp_path, "corpus.conll")
    assert command("packet", config, "-o", tmp_path / "packet.html").returncode == 0
    page = visit(tmp_path / "packet.html")
    expect(page.locator("#queue li")).to_have_count(3)
    for _ in range(3):
        page.get_by_text("Accept suggestion").click()
    expect(page.locator("#queue")).to_contain_text("Changed to PER: “Mary Smith”")
    decisions = sent_back(page, tmp_path)
    assert command("merge", config, decisions, "-o", tmp_path / "merged").returncode == 0
    assert (tmp_path / "merged/corpus/corpus.conll").read_text() == columns(right)
    overrides = ["corpus.corrections=merged/corrections.csv", "review.decisions=decisions.json"]
    site = wordstrata.build(config, tmp_path / "site", overrides=overrides).parent
    assert read_json_lines(site / "data/audit/findings.jsonl") == []
    assert len(read_json_lines(site / "data/audit/suspects.jsonl")) == 400


def test_shuffled_labels_give_no_finding(tmp_path):
    sentences = treebank()
    tags = iter(np.random.default_rng(0).permutation([tag for it in sentences for _, tag in it]))
    shuffled = [[[form, next(tags)] for form, _ in it] for it in sentences]
    write_treebank(tmp_path / "corpus.conllu", shuffled)
    site = wordstrata.build(audit_config(tmp_path), tmp_path / "site").parent
    for name in ("index.html", "review.html"):
        text = (site / name).read_text("utf-8")
        assert "no label can be judged" in text and "automatic check marks" not in text
    assert not any(it["score"] for it in read_json_lines(site / "data/audit/suspects.jsonl"))


def test_withheld_text_cannot_be_read_from_the_ranking(site):
    overrides = ["corpus.context=ids", "audit.queue=1", "review.queue=0"]
    ranked = wordstrata.analyse(site.parent / "config.toml", overrides=overrides).suspects()
    assert 0 < sum(bool(it["word"]) for it in ranked) < 40


def test_limits_that_the_config_sets_still_choose_the_words(site):
    ranked = wordstrata.analyse(site.parent / "config.toml", overrides=["audit.min_instances=100"])
    assert {it["word"] for it in ranked.suspects()} == {"the", "a", ".", "dog"}


def test_a_reference_judges_a_corpus_that_is_too_small_to_judge_itself(tmp_path):
    (sentence,) = treebank(1, seed=5)
    sentence[2][1] = "VERB"
    write_treebank(tmp_path / "corpus.conllu", [sentence])
    write_treebank(tmp_path / "trusted.conllu", treebank())
    config = audit_config(tmp_path, audit={"reference": "trusted.conllu", "most_suspect": 1})
    ranked = wordstrata.analyse(config).suspects()
    assert len(ranked) == 7 and [it["id"] for it in ranked if it["score"] > 0] == ["s0:3"]
    write_table(tmp_path / "other.csv", [{"word": "dog", "text": "A dog", "kind": "x"}])
    with pytest.raises(UserError, match=r"audit\.reference has no tag 'upos'\. It has: kind"):
        wordstrata.analyse(config, overrides=["audit.reference=other.csv"])


def test_a_reference_reaches_senses_with_few_uses(visit, tmp_path):
    uses = [("a", "The guard locked the cell door.", "biology"), ("b", "A rare yeti.", "beast")]
    rows = [{"id": n, "word": ["cell", "yeti"][n > "a"], "text": t, "sense": s} for n, t, s in uses]
    write_table(tmp_path / "corpus.csv", rows)
    audit = {"reference": DEMO.parent / "demo/corpus.csv"}
    site = wordstrata.build(
        audit_config(tmp_path, "corpus.csv", audit=audit), tmp_path / "site"
    ).parent
    (suspect,) = read_json_lines(site / "data/audit/suspects.jsonl")
    assert (suspect["id"], suspect["suggested"], suspect["score"] > 0) == ("a", "prison", True)
    assert "For 1 use of the corpus, there are too few" in (site / "audit.html").read_text("utf-8")
    page = visit(site / "review.html", "show=all")
    expect(page.locator("#queue li")).to_have_count(1)
    expect(page.locator("#card .examples mark")).to_have_count(4)


@pytest.mark.parametrize(
    ("tag", "label", "across", "is_shared"),
    [
        ("pos", lambda word, n: "NV"[n % 2], None, True),
        ("pos", lambda word, n: "NV"[n % 2], False, False),
        ("sense", lambda word, n: f"noun.{'ab'[n % 2]}", None, True),
        ("sense", lambda word, n: f"{word}%{n % 2}", None, False),
        ("sense", lambda word, n: f"{word}%{n % 2}", True, True),
        ("label", lambda word, n: n % 2, None, False),
        ("sense", lambda word, n: "ab"[n % 2], None, False),
    ],
)
def test_shared_labels_are_told_from_senses(tmp_path, tag, label, across, is_shared):
    uses = [(word, n) for word in ("ant", "bee", "cow", "dog", "elk") for n in range(20)]
    rows = [{"word": word, "text": f"{n} {word}", tag: label(word, n)} for word, n in uses]
    write_table(tmp_path / "corpus.csv", rows)
    config = load_config(audit_config(tmp_path, "corpus.csv", audit={"across": across}))
    assert make_plan(config, Cache()).audit_scope.shared_tag == (tag if is_shared else None)


def test_pooled_vectors_are_those_of_each_use_alone(site):
    plan = make_plan(load_config(site.parent / "config.toml"), Cache())
    setup, texts = Setup.of(plan.models[0], plan.config), ["An unbelievable \u00ad cat", "Go."]
    targets = np.array([[1, 0, 2], [0, 3, 15], [0, 16, 17], [0, 3, 21]], np.int32)
    found = pooled.pool_targets(setup, texts, targets, Cache())
    assert plan.models[0].name == MINILM and found.is_lost.tolist() == [False, False, True, False]
    uses = [Instance("", texts[at], a, b, {}) for at, a, b in targets[[0, 1, 3]].tolist()]
    for it in Encoder(setup.model).encode(uses):
        layers = it.vectors[[3, 4, 5]]
        expected = (layers / np.linalg.norm(layers, axis=1, keepdims=True)).sum(axis=0)
        assert found.vectors[[0, 1, 3][it.number]] == pytest.approx(expected, abs=2e-3)


def test_a_long_text_is_read_in_few_windows_that_hold_every_target():
    ids, frame = list(range(1000)), Frame((-1,), (-2,), 102, False)
    windows = list(overlapping_windows(ids, {at: [at] for at in ids}, frame))
    found = {at: window.ids[place] for window in windows for at, (place,) in window.targets.items()}
    assert len(windows) < 21 and found == dict(enumerate(ids))


@pytest.mark.parametrize(
    ("tags", "name", "label", "expected"),
    [
        ("O B-A O O", "2", "A@1-3", "B-A I-A I-A O"),
        ("B-A I-A I-A O", "1-3", "C@2-2", "O B-C O O"),
        ("S-A O O O", "2", "A@2-4", "S-A B-A I-A E-A"),
        ("I-A O O O", "2", "A@2-3", "I-A B-A I-A O"),
        ("B-A I-A O O", "1-2", "C", "B-C I-C O O"),
        ("B-A B-C O O", "1", "A@1-2", "B-A B-C O O"),
        ("B-A O O O", "1", "A@1-9", "B-A O O O"),
    ],
)
def test_a_moved_span_is_written_in_the_files_scheme_or_declined(
    tmp_path, tags, name, label, expected
):
    row = {"id": "s", "tokens": ["w", "x", "y", "z"], "ner": tags.split()}
    (tmp_path / "c.jsonl").write_text(json.dumps(row) + "\n")
    files = CorpusFiles(load_config(audit_config(tmp_path, "c.jsonl")), Notices())
    use = next(it for _, it in files.instances() if it.id == f"s:{name}")
    declined = write_corrected_copy(files, [Edit(use, "ner", label)], tmp_path / "copy")
    assert json.loads((tmp_path / "copy/c.jsonl").read_text())["ner"] == expected.split()
    assert bool(declined) == (tags == expected)
