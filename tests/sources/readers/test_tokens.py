import csv

import pytest

from annotation.deciding import Project
from annotation.test_copying import corrected
from support import MINILM, instances_of, load, shared_data, write_config
from wordstrata import UserError
from wordstrata.commands.init import write_starter
from wordstrata.config.loading import load_config
from wordstrata.core.records import Notices
from wordstrata.sources.corpus.corpus_files import CorpusFiles
from wordstrata.sources.corpus.sentences import read_sentences

NAMES = "New B-LOC\nYork I-LOC\nis O\nnew O\n\nYork B-ORG\nwon O\n\nA O\nnew O\nYork O\n"
NER = {"name": "c.conll", "fields": ["form", "ner"]}


def files_of(folder, path):
    config = load_config(
        write_config(
            folder, models=[MINILM], words="all", sections=["review"], corpus={"path": path}
        )
    )
    return CorpusFiles(config, Notices())


def test_a_word_is_a_span_a_part_of_one_or_outside(tmp_path):
    found = instances_of(tmp_path, NAMES, words=["York"], **NER)
    assert [(it.id[8:], it.tags["ner"]) for it in found] == [
        ("1:2", "LOC"),
        ("2:1", "ORG"),
        ("3:3", "O"),
    ]
    found = instances_of(tmp_path, NAMES, words=["New York"], **NER)
    assert [(it.id[8:], it.tags["ner"]) for it in found] == [("1:1-2", "LOC"), ("3:2-3", "O")]


def test_with_no_words_a_span_has_its_label_and_its_tokens_have_none(tmp_path):
    (tmp_path / "c.conll").write_text(NAMES)
    files = files_of(tmp_path, "c.conll")
    assert [(word, it.tags.get("column2")) for word, it in files.instances()][:4] == [
        ("new", None), ("new york", "LOC"), ("york", None), ("is", "O"),
    ]  # fmt: skip
    assert next(read_sentences(files, [], Notices(), False)).tokens == ["new", "york", "is", "new"]


def test_every_mention_of_gum_is_an_instance(tmp_path):
    uses = files_of(tmp_path, shared_data("errors/en-gum-entities.conll")).instances()
    labels = {it.id.partition(":")[2]: it.tags.get("column2", "O") for _, it in uses}
    assert sum(label != "O" for label in labels.values()) == 5975
    with shared_data("errors/en-gum-entities.corrections.tsv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE):
            sentence, first, last = (int(row[name]) + 1 for name in ("sentence", "first", "last"))
            assert row["old"] in ("", labels[f"{sentence}:{first}" + f"-{last}" * (last > first)])


def test_init_counts_a_name_once_under_each_plain_label(tmp_path):
    content = "Jordan B-LOC\n\nJordan B-PER\n\nLake B-LOC\nJordan I-LOC\n\n"
    (tmp_path / "c.conll").write_text(content * 12)
    write_starter(str(tmp_path / "c.conll"), tmp_path / "first.toml")
    assert "jordan (36 uses, 2 labels)" in (tmp_path / "first.toml").read_text()


def test_characters_make_a_word_unless_a_span_ends_between_them(tmp_path):
    content = "长 B-LOC\n城 E-LOC\n\n市 B-PER\n长 E-PER\n城 O\n\n修 O\n长 O\n城 O\n"
    found = instances_of(tmp_path, content, words=["长城"], **NER)
    assert [(it.text, it.tags["ner"]) for it in found] == [("长城", "LOC"), ("修长城", "O")]


@pytest.mark.parametrize(
    ("before", "label", "after"),
    [
        ("B-LOC I-LOC B-ORG", "ORG", "B-ORG I-ORG B-ORG"),
        ("I-LOC I-LOC I-ORG", "ORG", "I-ORG I-ORG B-ORG"),
        ("O O I-ORG", "ORG", "I-ORG I-ORG B-ORG"),
        ("LOC_B LOC_I ORG_B", "ORG", "ORG_B ORG_I ORG_B"),
        ("O O U-ORG", "LOC", "B-LOC L-LOC U-ORG"),
        ("B-LOC E-LOC S-ORG", "O", "O O S-ORG"),
    ],
)
def test_a_span_is_written_back_in_its_files_scheme(tmp_path, before, label, after):
    before, after = (
        "New {}\nYork {}\nFed {}\n".format(*it.split()).encode() for it in (before, after)
    )
    options = {"tag": "ner", "words": ["New York"], **NER}
    assert corrected(tmp_path, before, {"c.conll:1:1-2": label}, **options) == (after, [])


@pytest.mark.parametrize(
    ("content", "word", "text", "tags"),
    [
        ("#\tsource\n1\tA\tO\n2\tcell\tB-X\n3\t.\tO\n", "cell", "A cell.", ["X"]),
        ("red X-B\ncell X-I\n. O\n", "red cell", "red cell.", ["X"]),
        ("red B\ncell I\n. O\n", "red cell", "red cell.", ["span"]),
        ("A DT (NP* (1\ncell NN *) 1)\n", "cell", "A cell", ["NN"]),
        ("北 B-LOC\n京 I-LOC\n  O\n0 O\n8 O\n", "北京", "北京 08", ["LOC"]),
        ("서\tB-LC\n울\tI-LC\n에\tO\n \tO\n가\tO\n", "서울", "서울에 가", ["LC"]),
    ],
)
def test_other_styles_of_columns(tmp_path, content, word, text, tags):
    (found,) = instances_of(tmp_path, content, "c.conll", words=[word])
    assert (found.text, found.target, list(found.tags.values())) == (text, word, tags)


VERTICAL = """<doc id="d1" genre='news &amp; views'>
<s n="1">
Cells\tcell-n\tNNS
<g/>
,\t,-x\t,
<\t<-x\tSYM
<ne type="ORG">
AT&amp;T\tAT&amp;T-n\tNP
</ne>
grow\tgrow-v\tVB
</s>
</doc>
<doc id="d2">
A\ta-x\tDT
cell\tcell-n\tNN
.\t.-x\tSENT
No\tno-x\tDT
</doc>
"""


def test_vertical_text_keeps_its_glue_lemmas_and_structure(tmp_path):
    first, second = instances_of(tmp_path, VERTICAL, "c.txt")
    assert (first.text, second.text) == ("Cells, < AT&T grow", "A cell .")
    assert first.tags == {"pos": "NNS", "lemma": "cell", "document": "d1", "genre": "news & views"}
    assert second.tags == {"pos": "NN", "lemma": "cell", "document": "d2"}
    assert instances_of(tmp_path, VERTICAL, "c.txt", words=["AT&T"])[0].tags["ne_type"] == "ORG"
    declared = "<!-- #vrt positional-attributes: word lempos msd -->\n" + VERTICAL
    assert instances_of(tmp_path, declared, "c.vrt")[0].tags["msd"] == "NNS"
    sets = declared.replace("NNS", "|N|Pl|")
    assert instances_of(tmp_path, sets, "c.vrt")[0].tags["msd"] == "N;Pl"
    copy, _ = corrected(tmp_path, sets.encode(), {"c.vrt:1:1": "N;Sg"}, "c.vrt", tag="msd")
    assert copy.decode() == sets.replace("Pl", "Sg")
    with pytest.raises(UserError, match="line 2: it is neither an XML tag nor a token"):
        instances_of(tmp_path, VERTICAL.replace('"1">', '"1"'), "c.vrt")


@pytest.mark.parametrize(
    ("content", "word", "text", "tags"),
    [
        (
            "=====\n\n[ A/DT cell/NN ]\nof/IN \n[ 1\\/2/CD ]\n./. \n[ It/PRP ]\n",
            "cell",
            "A cell of 1/2.",
            "NN",
        ),
        ("Two|CD|two cells|NNS|cell grow|VB|grow\n", "cell", "Two cells grow", "NNS cell"),
        ("[中央/n 电台/n]nt 报道/v\n", "电台", "中央电台报道", "n"),
        ("(S\n  (NN\n    cell))", "cell", "cell", "NN"),
        ("A/O red/B-X cell/I-X\n", "red cell", "A red cell", "X"),
        (
            "(ROOT (NP (-LRB- -LRB-) (NN cell) (-NONE- *T*-1) (-RRB- -RRB-)))",
            "cell",
            "(cell)",
            "NN",
        ),
    ],
)
def test_inline_tags_leave_the_text(tmp_path, content, word, text, tags):
    (found,) = instances_of(tmp_path, content, "c.txt", words=[word])
    assert (found.text, " ".join(found.tags.values())) == (text, tags)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            "(S (NN cell))\n(S (NN a)\n(S (NN b))\n",
            "line 2: the tree that starts here is never closed",
        ),
        ("(S (NN cell)))\n", r"line 1: '\)' stands outside any tree"),
        ("a/DT cell/NN\n" * 9 + "a cell/NN\n", "line 10: 'a' is not written as form/pos"),
    ],
)
def test_a_refusal_names_the_cause(tmp_path, content, cause):
    with pytest.raises(UserError, match=cause):
        instances_of(tmp_path, content, "c.txt")


def test_coreference_brackets_are_not_labels(tmp_path):
    (tmp_path / "c").write_text("1\tcell\tcell\tX\t_\t_\t0\troot\t_\tEntity=(1-object)|Sense=a\n")
    corpus, notices = load(tmp_path, "c")
    assert corpus.words[0].tags == ["upos", "deprel", "lemma", "Sense"]
    assert "coreference" in notices[0]


def test_an_expressions_category_is_written_on_its_first_word(tmp_path):
    rows = ("1\tred\t1:VID;2:IRV", "2\tcell\t1", "3\tcell\t*")
    content = "\n".join(["# global.columns = ID FORM PARSEME:MWE", *rows, ""]).encode()
    choices = {"c:1:2": "LVC.full", "c:1:3": "VID"}
    copy, declined = corrected(tmp_path, content, choices, "c", tag="parseme:mwe")
    assert copy == content.replace(b"VID", b"LVC.full") and len(declined) == 1


def test_ids_may_restart_in_each_file_and_are_written_back(tmp_path):
    (tmp_path / "in").mkdir()
    for name, text in (("a", "A cell"), ("b", "My cell")):
        (tmp_path / f"in/{name}.csv").write_text(f"id,text,sense\n1,{text},old\n")
    project = Project(tmp_path, "in")
    assert list(project.instances()) == ["1", "b.csv/1"]
    copy = project.merge(project.decide("one", {"b.csv/1": "new"})).folder / "corpus"
    assert [(copy / name).read_text()[-4:] for name in ("a.csv", "b.csv")] == ["old\n", "new\n"]
    (tmp_path / "in/c.csv").write_text("id,text,sense\n1,A cell,old\n")
    with pytest.raises(UserError, match="sentence is the same too"):
        project.instances()


@pytest.mark.usefixtures("long_build")
def test_a_dwug_release_gives_only_its_uses(tmp_path):
    files = files_of(tmp_path, shared_data("change/dwug_en"))
    assert sum(1 for _ in files.instances()) == 9107
    assert not [notice for notice in files.notices.all() if "Ignored" in notice.message]


@pytest.mark.parametrize("ending", ["\n", "\r"])
def test_named_columns_keep_the_ids_and_text_that_decisions_hold(tmp_path, ending):
    lines = ["# global.columns = ID FORM MISC", "# sent_id = a", "1\tcell\t_", "2\t.\t_"]
    (found,) = instances_of(tmp_path, ending.join(lines), "c.conllup")
    assert (found.id, found.text) == ("c.conllup:1:1", "cell.")
