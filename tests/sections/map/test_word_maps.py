import re
import subprocess
import sys
from itertools import combinations

import altair as alt
import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score
from sklearn.metrics.pairwise import cosine_distances

import wordstrata
from sections.map.making import (
    CLUSTERS,
    FEATURES,
    GOLD,
    build_map,
    copy_nouns,
    dense_counts,
    map_config,
    points_of,
    write_rows,
)
from small_studies import rows_of, write_study
from support import read_json_lines, read_table, shared_data, snapshot
from wordstrata.core.errors import UserError
from wordstrata.sections.map.charts import map_spec
from wordstrata.views.trust import trust_spec

KEYS = {"gold": GOLD, "clusters": CLUSTERS, "runs": 2}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    copy_nouns(folder := tmp_path_factory.mktemp("nouns"))
    return build_map(folder, **KEYS)


@pytest.fixture
def folder(tmp_path):
    copy_nouns(tmp_path)
    return tmp_path


def text_of(file):
    return " ".join(file.read_text("utf-8").split())


def test_points_have_their_classes_and_runs_differ(site):
    first, second = points_of(site), points_of(site, run=2)
    duck = next(point for point in first if point["word"] == "duck")
    assert (duck["gold"], duck["cluster"], duck["clusters"]) == ("bird;food", "flies", ["flies"])
    assert len(first) == len(second) == 32
    assert [point["x"] for point in first] != [point["x"] for point in second]


def test_the_finding_and_scores_agree_with_a_dense_computation(site):
    points = points_of(site)
    classes = [set(point["gold"].split(";")) for point in points]
    counts = dense_counts(site.parent / FEATURES, [point["word"] for point in points])[1]
    nearest = np.argsort(cosine_distances(counts), axis=1)[:, 1]
    agreeing = sum(bool(classes[at] & classes[near]) for at, near in enumerate(nearest))
    chance = np.mean([bool(a & b) for a, b in combinations(classes, 2)])
    finding = (
        f"Words of the same class tend to be similar, judged by the vectors in “noun features”: "
        f"{agreeing} of 32 words "
        f"({agreeing / 32:.0%}) share a class with their nearest neighbour, and chance would give "
        f"{chance:.0%}."
    )
    assert finding in text_of(site / "gallery.html") and finding in text_of(site / "index.html")
    assert '<img src="view/map/opening.svg"' in text_of(site / "index.html")
    [row] = read_json_lines(site / "data/findings.jsonl")
    assert (row["section"], row["verdict"], row["effect"]) == ("map", "supported", agreeing / 32)
    assert np.mean([point["distortion"] for point in points]) < 0.3

    single = [(p["gold"], p["cluster"]) for p in points if ";" not in p["gold"]]
    (scores,) = read_json_lines(site / "data/map/clusterings.jsonl")
    assert scores["adjusted_rand"] == pytest.approx(adjusted_rand_score(*zip(*single, strict=True)))
    # The horse, the plane and the chicken are in another class's cluster.
    assert scores["purity"] == 29 / 32
    suspect = read_json_lines(site / "data/map/suspects.jsonl")[0]
    assert (suspect["word"], suspect["gold"], suspect["suggested"]) == ("chicken", "bird", "food")


def test_random_classes_are_not_said_to_agree_with_the_vectors(folder):
    words = sorted({row["word"] for row in read_table(folder / GOLD)})
    classes = np.random.default_rng(0).integers(4, size=len(words))
    write_rows(folder / GOLD, zip(words, (f"class {n}" for n in classes), strict=True))
    site = build_map(folder, gold=GOLD)
    assert read_json_lines(site / "data/findings.jsonl")[0]["verdict"] == "unclear"
    for page in ("index.html", "map.html"):
        assert "We cannot tell whether words of the same class" in text_of(site / page)
    assert "so the list may be chance" in text_of(site / "map.html")


def test_a_studied_word_that_misfits_its_class_says_so_on_its_line(folder):
    rows = rows_of(4, "The chicken {}.", word="chicken") + rows_of(4, "The owl {}.", word="owl")
    rows = [row | {"id": at} for at, row in enumerate(rows)]
    config = write_study(folder, rows, sections=["map"], map={"features": FEATURES, "gold": GOLD})
    overview = text_of(wordstrata.build(config, folder / "site"))
    assert overview.count("this word fits the class") == 1
    assert re.search("words=chicken[^<]*this word fits the class “food” better", overview)


def test_a_cached_build_is_the_same_and_imports_nothing_heavy(site, folder):
    code = (
        "import sys, wordstrata; wordstrata.build(*sys.argv[1:]);"
        "print({'torch', 'transformers', 'sklearn'} & set(sys.modules))"
    )
    line = [sys.executable, "-c", code, map_config(folder, **KEYS), folder / "again"]
    assert subprocess.run(line, capture_output=True, text=True, check=True).stdout == "set()\n"
    files = snapshot(folder / "again")
    assert files == snapshot(site)
    assert not any(str(folder).encode() in content for content in files.values())


@pytest.mark.parametrize("name", ["coordinates.csv", "points.jsonl"])
def test_saved_coordinates_are_used_as_they_are(site, folder, name):
    keys = KEYS | {"runs": None, "perplexity": 2, "coordinates": site / "data/map" / name}
    assert snapshot(build_map(folder, **keys) / "data") == snapshot(site / "data")


def test_words_are_narrowed_by_number_list_or_file(folder):
    def shown(**keys):
        return [point["word"] for point in points_of(build_map(folder, **keys))]

    assert shown(words=3, gold=GOLD) == ["car", "dog", "horse"]
    assert "leaves out 29 words with a gold class" in text_of(folder / "site/map.html")
    (folder / "list.txt").write_text("owl\ncar\nyeti\n")
    assert shown(words="list.txt") == shown(words=["owl", "car"], perplexity=5) == ["car", "owl"]
    assert "perplexity is not below the 2 words" in text_of(folder / "site/index.html")


def test_ppmi_is_taken_over_the_whole_file_and_namesakes_are_numbered(folder):
    (folder / "other").mkdir()
    # Over a, b and c alone, "the" would say nothing of any, and a would have no weight.
    rows = [(w, "the", 4) for w in "abc"] + [("b", "x", 4), ("c", "x", 4), ("d", "x", 90)]
    write_rows(folder / FEATURES, rows)
    write_rows(folder / "other" / FEATURES, [*rows, ("d", "y", 0), ("e", "y", 0)])
    features = [FEATURES, f"other/{FEATURES}"]
    site = build_map(folder, features=features, weights="ppmi", words=["a", "b", "c", "e"])
    assert len(points_of(site)) == len(points_of(site, f"{FEATURES} (2)")) == 3
    assert "PPMI weights of 2 features, of which the words shown have 1" in text_of(
        site / "map.html"
    )
    assert "leaves out 1 word with no feature whose weight is above 0" in text_of(
        site / "index.html"
    )


SPACE = [{"name": "glove", "path": "vectors.txt"}]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"features": None}, "map.features is missing"),
        ({"gold": "noun-class.csv"}, r"map.gold in .* Did you mean 'noun-classes.csv'"),
        ({"words": ["cat", "Dog"]}, "at least 2. .* does not have 'Dog'. Did you mean 'dog'"),
        ({"words": 5001}, "must be from 2 to 5000"),
        ({"spaces": "glove"}, r"map.spaces needs a \[\[spaces\]\] table"),
        (
            {"spaces": "glov", "tables": SPACE},
            "'glov', but no space has that name. Did you mean 'glove'",
        ),
        ({"coordinates": "saved.csv"}, "run 1 of saved.csv has no coordinates for 31 of the words"),
    ],
)
def test_faults_name_the_key_and_a_remedy(folder, keys, message):
    (folder / "vectors.txt").write_text("cat 1 2\ndog 2 1\n")
    (folder / "saved.csv").write_text("word,x,y\ncat,1,2\n")
    with pytest.raises(UserError, match=message):
        wordstrata.build(map_config(folder, **keys), folder / "site")


def test_specs_are_valid_and_a_still_map_drops_a_label_with_no_room():
    points = np.array([[0, 0], *[[5, 5]] * 5, [10, 10.0]])
    still = map_spec(list("abcdefg"), points, list("xxyyyyy"), {"x": "red", "y": "blue"})
    assert [label["text"] for label in still["datasets"]["labels"]] == list("abcdeg")
    for spec in (still, trust_spec()):
        assert alt.LayerChart.from_dict(spec, validate=True).layer


@pytest.mark.usefixtures("long_build")
def test_the_esslli_nouns_map_from_their_files_unchanged(tmp_path):
    features = shared_data("features/bnc-noun-features.csv")
    gold = shared_data("features/esslli-noun-classes.csv")
    site = build_map(tmp_path, features=features, gold=gold, weights="ppmi")
    points = points_of(site, features.name)
    assert (len(points), len({point["gold"] for point in points})) == (44, 6)
    assert "44 of its 10,990 words" in text_of(site / "map.html")
    assert np.mean([point["distortion"] for point in points]) < 0.45
