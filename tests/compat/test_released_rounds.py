"""A round of review that release 0.2.0 began gives a sound estimate, with no new ranking."""

import json

import pytest

from compat.releases import RELEASES, working_copy
from support import read_table, write_table
from wordstrata.commands.merge import merge
from wordstrata.config.loading import load_config

RELEASE = next(folder for folder in RELEASES if folder.name == "0.2.0")
DECISIONS = ["decisions-A.json", "decisions-B.csv", "adjudication-C.json"]


@pytest.fixture
def merged(tmp_path, monkeypatch):
    # One conflict is left, whose page would look for the model.
    monkeypatch.setattr("wordstrata.commands.merge.write_adjudication", lambda *_: [])
    project = working_copy(RELEASE, tmp_path)

    def run(names, *overrides):
        config = load_config(project / "study.toml", ["models=[no-such-model]", *overrides])
        return merge(config, [project / name for name in names], project / "merged")

    run.project = project
    return run


@pytest.mark.parametrize("assignments", [[], ["assignments.csv"]])
def test_the_estimate_rests_on_the_released_sample(merged, assignments):
    released = json.loads((RELEASE / "merged/estimate.json").read_text())
    found = merged([*assignments, *DECISIONS]).estimate
    assert vars(found.sample) == released["sample"] == {"instances": 16, "answered": 15, "wrong": 4}
    assert (found.instances, found.found) == (released["instances"], released["found"]) == (59, 11)
    assert found.rate == pytest.approx(4 / 15) and not found.uses_queue
    assert found.low == released["low"] == 11 / 59 and found.high >= released["high"] > 12 / 59
    assert [(band.instances, band.wrong) for band in found.ranking] == [(11, 7)]


@pytest.mark.parametrize("assignments", [[], ["assignments.csv"]])
@pytest.mark.parametrize("change", ["seed=0", "seed=8", "review.sample=30", "words=[bank]"])
def test_another_sample_gives_no_estimate(merged, assignments, change):
    if change == "words=[bank]":
        (merged.project / "spring.jsonl").write_text('{"word": "bank", "text": "A [bank]."}')
        (merged.project / "crane.txt").write_text("A crane stood on the bank.\n")
    result = merged([*assignments, *DECISIONS], change)
    assert result.estimate is None and "is not estimated" in str(result.notices[-1])
    assert not (result.folder / "estimate.json").exists()
    assert result.review.with_status("changed")


def test_a_corrected_copy_in_place_of_the_corpus_gives_no_estimate(merged):
    write_table(merged.project / "bank.csv", read_table(RELEASE / "merged/corpus/sheet/bank.csv"))
    result = merged(DECISIONS)
    assert result.estimate is None and "the corpus has changed" in str(result.notices[-1])
    assert merged(
        DECISIONS, "corpus.corrections=" + (RELEASE / "merged/corrections.csv").as_posix()
    ).estimate.rate == pytest.approx(4 / 15)
