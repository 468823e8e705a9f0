import json

import numpy as np
import pytest
from playwright.sync_api import expect

import wordstrata
from analysis.test_reranking import random_suspects
from audit.tagged import audit_config, treebank, write_treebank
from browser.annotating import download, open_tab, reload, sign
from browser.driving import RECORD_DATA
from support import read_table
from wordstrata.analysis.reranking import learnt_shifts, prior_odds
from wordstrata.annotation.assignments import Team
from wordstrata.commands.packet import write_packet, write_team_packets
from wordstrata.config.loading import load_config


def test_the_script_fits_what_python_fits(modules):
    suspects = random_suspects(300)
    errors = np.random.default_rng(1).choice([0, 0.5, 1], 120).tolist()
    priors = prior_odds(np.arange(300.0), np.array([it.score for it in suspects]))
    script = """async ([suspects, errors]) => {
        const { Learner, priorOdds } = await import("/sections/review/learning.js");
        const priors = suspects.map((it, place) => priorOdds(place, it.score));
        const shifts = new Learner(suspects).shifts(priors, [...errors.entries()]);
        return shifts.map((shift, at) => priors[at] + shift);
    }"""
    found = modules.evaluate(script, [[it._asdict() for it in suspects], errors])
    assert found == pytest.approx(priors + learnt_shifts(suspects, priors, errors), abs=2e-3)


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """Two families of doubted labels: nouns that are tagged VERB, and adjectives tagged NOUN."""
    folder, sentences = tmp_path_factory.mktemp("learning"), treebank(200)
    for number, sentence in enumerate(sentences[:20]):
        if number % 2:
            sentence[2] = [sentence[2][0], "VERB"]
        else:
            sentence[1] = [sentence[1][0], "NOUN"]
    write_treebank(folder / "corpus.conllu", sentences)
    return audit_config(folder, audit={"queue": 10, "most_suspect": 1}, review={"queue": 0})


def listed(page):
    return page.locator("#queue .sentence").all_text_contents()


def answer(page, is_error):
    """Accept the suggestions on one family, keep the other, and return the card's title."""
    title = page.text_content("#card h2")
    page.keyboard.press("a" if is_error(page.text_content("#suggestion .label")) else "k")
    return title


@pytest.mark.usefixtures("real_model")
def test_the_queue_learns_forgets_on_undo_and_teaches_the_next_round(visit, project, tmp_path):
    page = visit(write_packet(load_config(project), tmp_path / "packet.html"))
    sign(page, "A")
    fixed, first = listed(page), page.text_content("#suggestion .label")
    titles = [answer(page, lambda suggested: suggested != first) for _ in range(6)]
    learnt, title = listed(page), page.text_content("#card h2")
    assert len(learnt) == len(fixed) and set(learnt) - set(fixed)
    assert page.text_content("#suggestion .label") != first
    expect(page.locator("#recent")).to_contain_text("in your last 6 cards")
    file = tmp_path / "decisions.json"
    file.write_bytes(download(page).read_bytes())

    other = open_tab(page)
    assert listed(other) == learnt
    other.keyboard.press("k")
    expect(page.locator("#progress-text")).to_contain_text("7 of")
    assert page.text_content("#card h2") == title
    other.keyboard.press("z")
    expect(page.locator("#progress-text")).to_contain_text("6 of")
    for _ in titles:
        page.keyboard.press("z")
    assert listed(page) == fixed and page.text_content("#card h2") == titles[0]
    reload(page)
    assert listed(page) == fixed

    named = [f"review.decisions={json.dumps(str(file))}"]
    ranked = wordstrata.analyse(project, overrides=named).suspects()
    assert [it["score"] for it in ranked] == sorted((it["score"] for it in ranked), reverse=True)
    rest = [it for it in ranked if not it["decided"] and it["fixed_score"] > 0]
    for record in rest:
        assert (record["score"] < record["fixed_score"]) == (record["suggested"] in first.split())
    write_team_packets(load_config(project, named), Team(["B"], 0), tmp_path / "mail")
    asked = {row["id"] for row in read_table(tmp_path / "mail/assignments.csv")}
    assert rest[0]["id"] in asked and asked.isdisjoint(it["id"] for it in ranked if it["decided"])


@pytest.mark.usefixtures("real_model")
@pytest.mark.parametrize(("sample", "overlap"), [(5, 0), (0, 0.5)])
def test_a_sample_or_an_overlap_keeps_the_fixed_order(visit, project, tmp_path, sample, overlap):
    config = load_config(project, [f"review.sample={sample}"])
    write_team_packets(config, Team(["A", "B"], overlap), tmp_path / "mail")
    page = visit(tmp_path / "mail/A.html", before=RECORD_DATA)
    (data,) = page.evaluate("received.get('view/review.js').words")
    assert not any(it.get("reserve") or (sample and it.get("sketch")) for it in data["findings"])
    fixed = listed(page)
    page.locator("#queue button").last.click()
    for key in "k1k":
        page.keyboard.press(key)
    assert listed(page) == fixed
