import numpy as np

from support import DEMO, read_json_lines, read_table, study_of
from wordstrata.studies.suspect_labels import nearest_by_label


def test_examples_are_the_nearest_of_each_label_from_other_sentences():
    similarity = -np.abs(np.subtract.outer(*[np.arange(6.0)] * 2))
    labels, sentences = [[0], [0], [1], [0, 1], [], [0]], [0, 0, 1, 2, 3, 4]
    nearest = nearest_by_label(similarity, labels, sentences, np.ones(6, int))
    assert nearest[0, :3].tolist() == [[1, 2, 3], [0, 3, 5], [-1, -1, -1]]


def test_the_demos_planted_errors_lead_the_suspects(demo_site):
    wrong = read_table(DEMO.parent / "demo" / "wrong-labels.csv")
    planted = {row["id"]: row["correct"] for row in wrong if row["correct"] != "clandestine"}
    leading = {}
    for word in ("state", "work", "cell"):
        folder = demo_site / study_of(demo_site, word)["data"]
        suspects = read_json_lines(folder / "suspects.jsonl")
        assert len(suspects) == len(read_json_lines(folder / "instances.jsonl"))
        assert [s["score"] for s in suspects] == sorted(
            (s["score"] for s in suspects), reverse=True
        )
        leading |= {suspect["id"]: suspect["suggested"] for suspect in suspects[:6]}
    assert len(planted.items() & leading.items()) >= 7
