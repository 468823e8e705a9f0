import json

import pytest
from playwright.sync_api import expect

import wordstrata
from support import (
    DEMO,
    MINILM,
    command,
    manifest,
    read_json_lines,
    read_table,
    write_config,
    write_table,
)
from wordstrata import UserError

pytestmark = pytest.mark.usefixtures("real_model")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("audit")
    rows = read_table(DEMO.parent / "demo/corpus.csv")
    rows += [
        {"id": f"p{n}", "word": "plain", "text": f"{n} plain", "sense": "a"} for n in range(30)
    ]
    rows += [{"id": f"r{n}", "word": "rare", "text": f"{n} rare", "sense": n} for n in range(3)]
    write_table(folder / "corpus.csv", rows)
    audit = {"most_suspect": 1, "queue": 6, "pages": ["Rare"]}
    config = write_config(folder, models=[MINILM], words="all", audit=audit, layers=[6], review={})
    return wordstrata.build(config, folder / "site").parent


def test_every_ambiguous_word_is_ranked_as_if_it_were_studied_alone(site):
    index = read_json_lines(site / "data/audit/words.jsonl")
    assert {row["word"] for row in index} == {"state", "work", "cell", "rare"}
    assert [study["word"] for study in manifest(site)["studies"]] == ["rare", index[0]["word"]]
    assert "Not audited: 1 of 5 words" in (site / "methods.html").read_text("utf-8")
    word = index[1]["word"]
    config = {"words": [word], "models": [manifest(site)["studies"][0]["model"]], "layers": [6]}
    alone = wordstrata.analyse(config | {"corpus": {"path": site.parent / "corpus.csv"}})
    audited = [
        it for it in read_json_lines(site / "data/audit/suspects.jsonl") if it["word"] == word
    ]
    expected = alone.study().suspects()
    assert [(it["id"], it["suggested"]) for it in audited] == [
        (it["id"], it["suggested"]) for it in expected
    ]
    top = [max(it["score"], 0) for it in expected[:5]]
    assert index[1]["score"] == pytest.approx(sum(top) / 5)


def test_a_word_without_pages_is_found_reviewed_merged_and_published(visit, site, tmp_path):
    word = read_json_lines(site / "data/audit/words.jsonl")[1]["word"]
    top = next(
        it for it in read_json_lines(site / "data/audit/suspects.jsonl") if it["word"] == word
    )
    page = visit(site / "audit.html")
    page.select_option("#sort", "word")
    expect(page.locator("#audit tbody th")).to_have_text(["cell", "rare", "state", "work"])
    page.fill("#search", word[:3].upper())
    expect(page.locator("#audit tbody th")).to_have_text([word])
    page.locator("#audit").get_by_text("review").click()
    expect(page.locator("#card h2")).to_contain_text(top["id"])
    expect(page.locator("#card .examples mark")).to_have_count(4)
    expect(page.locator("#panes")).to_be_hidden()
    page.fill("#annotator", "One")
    page.get_by_text("Accept suggestion").click()
    with page.expect_download() as started:
        page.click("#download-json")
    started.value.save_as(decisions := tmp_path / "decisions.json")

    config = site.parent / "config.toml"
    assert command("merge", config, decisions, "-o", tmp_path / "merged").returncode == 0
    (correction,) = read_table(tmp_path / "merged/corrections.csv")
    assert (correction["id"], correction["new"]) == (top["id"], top["suggested"])
    named = f"review.decisions={json.dumps(str(decisions))}"
    wordstrata.build(config, tmp_path / "site", overrides=[named])
    ranked = read_json_lines(tmp_path / "site/data/audit/suspects.jsonl")
    (decided,) = (it for it in ranked if it["decided"])
    assert decided["id"] == top["id"] and decided["score"] > decided["fixed_score"] == top["score"]
    expect(visit(tmp_path / "site/errors.html").locator("#elsewhere")).to_contain_text(top["id"])


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("audit.pages=cel", "audit.pages has 'cel'.*Did you mean 'cell'"),
        ("audit={min_instances = 999}", "none of the corpus's 5 words has at least 999 uses"),
        ("words=[all]", 'goes only with words = "all"'),
        ("sections=matrices", "needs the review section"),
    ],
)
def test_an_audit_that_cannot_run_says_why(site, tmp_path, override, message):
    with pytest.raises(UserError, match=message):
        wordstrata.build(site.parent / "config.toml", tmp_path, overrides=[override])
