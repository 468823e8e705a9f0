"""The files of a review tell which sample and which queue it had."""

import json

import numpy as np
import pytest

from small_studies import rows_of, write_study
from support import read_table, write_table
from wordstrata.annotation.assignments import Team
from wordstrata.annotation.rounds import _STAMP, Stamps, _fits, _ranked
from wordstrata.commands.merge import merge
from wordstrata.commands.packet import write_team_packets
from wordstrata.config.loading import load_config
from wordstrata.sources.corpus.random_sample import RandomDraw

WRONG = {f"{at:03}" for at in range(0, 120, 7)}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder, rows = tmp_path_factory.mktemp("round"), rows_of(120)
    vectors = np.random.default_rng(0).normal(size=(120, 2, 8))
    vectors[::2, :, :4] += 6
    vectors[1::2, :, 4:] += 6
    for row in (row for row in rows if row["id"] in WRONG):
        row["sense"] = "river" if row["sense"] == "money" else "money"
    config = write_study(folder, rows, vectors, review={"queue": 20, "sample": 30})
    write_team_packets(load_config(config), Team(["A"], 0), folder / "mail")
    decisions = read_table(folder / "mail/assignments.csv")
    for row in decisions:
        other = "river" if row["label"] == "money" else "money"
        is_wrong = row["id"].lstrip("'") in WRONG
        row |= {"action": "change" if is_wrong else "keep", "new_label": other * is_wrong}
        row["format"] = "wordstrata-decisions-1"
        del row["drawn"]
    write_table(folder / "decisions.csv", decisions)
    return config


def merged(study, output, *overrides):
    return merge(load_config(study, overrides), [study.parent / "decisions.csv"], output)


def test_the_queue_comes_from_the_decisions_whatever_the_ranking_is_now(study, tmp_path):
    found = merged(study, tmp_path / "one").estimate
    assert found.uses_queue and [(band.last, band.wrong) for band in found.ranking] == [(18, 18)]
    assert found.rate == pytest.approx(len(WRONG) / 120) and found.beyond_queue.instances < 30
    other = merged(study, tmp_path / "two", "models=[no-such-model]", "review.queue=3")
    assert other.estimate == found


@pytest.mark.parametrize(
    "change", ["seed=1", "review.sample=29", "review.sample=31", "review.sample=0", "corpus"]
)
def test_any_change_to_the_sample_refuses_the_estimate(study, tmp_path, change):
    if change == "corpus":
        rows = [*read_table(study.parent / "sentences.csv"), rows_of(121)[-1]]
        change = f"corpus.path={json.dumps(str(write_table(tmp_path / 'more.csv', rows)))}"
    result = merged(study, tmp_path / "merged", change, "models=[no-such-model]")
    assert result.estimate is None and "this config does not draw" in str(result.notices[-1])
    assert {correction.id for correction in result.corrections} == WRONG


def test_stamps_give_back_the_order_of_the_queue():
    queue, sample = [("word", str(at)) for at in (5, 3, 800, 1)], sample_of(10, 0)
    stamps = Stamps(0, sample, queue)
    returned = [(key, _STAMP.fullmatch(stamps.of(key))) for key in (*sample.keys, *queue[1:])]
    assert _ranked(returned, 0) == [None, *queue[1:]]
    assert len({stamps.of(key) for key in sample.keys}) == 10


def sample_of(size, seed):
    draw = RandomDraw(size, seed)
    for number in range(900):
        draw.add_use("word", "sense", str(number))
    return draw.sample()


@pytest.mark.parametrize("returned", [1, 0.4])
def test_decisions_with_no_stamp_show_their_seed_and_size(returned):
    for seed in range(8):
        asked = dict.fromkeys(
            [*sample_of(150, seed).keys, *(("word", str(at)) for at in range(60))]
        )
        random = np.random.default_rng(seed)
        answered = {key for key in asked if random.random() < returned}
        assert _fits(answered, sample_of(150, seed), seed)
        for size, other in ((150, seed + 1), (100, seed), (200, seed)):
            assert not _fits(answered, sample_of(size, other), other)
