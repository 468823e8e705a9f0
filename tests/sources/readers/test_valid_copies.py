"""A corrected copy follows its format, and work that is unfinished is not taken as final."""

import json

import pytest

from annotation.deciding import Project
from sources.readers.test_standoff import write
from support import instances_of, load
from wordstrata.commands.merge_report import report

TREEBANK = """# sent_id = s
# text = In cells live bees and ants
1 In in ADP IN _ 2 case 2:case Gloss=in
2 cells cell NOUN NNS Case=Nom|Number=Plur 3 obl 3:obl:in _
3 live live VERB VBP Clitic=Yes 0 root 0:root _
4 bees bee NOUN NNS Number=Plur 3 nsubj 3:nsubj _
5 and and CCONJ CC _ 6 cc 6:cc _
6 ants ant NOUN NNS Number=Plur 4 conj 3:nsubj|4:conj:and _

"""
TREEBANK = "".join(
    line if line.startswith("#") else line.replace(" ", "\t") for line in TREEBANK.splitlines(True)
)


def corrected(folder, word, tag, label, **more):
    """The treebank's copy with one word's corrections, and the reasons for declining it."""
    (folder / "c.conllu").write_text(TREEBANK)
    (use,) = load(folder, "c.conllu", [word])[0].words[0].instances
    row = "\n".join(
        f'{word},{use.id},{name},{use.tags.get(name, "")},"{new}",{use.fingerprint}'
        for name, new in ({tag: label} | more).items()
    )
    (folder / "fixes.csv").write_text(f"word,id,tag,old,new,fingerprint\n{row}\n")
    merged = Project(folder, "c.conllu", "upos", [word], corrections="fixes.csv").merge()
    return (merged.folder / "corpus/c.conllu").read_text(), [why for _, why in merged.declined]


@pytest.mark.parametrize(
    ("tag", "label", "old", "new"),
    [
        ("Case", "Dat;Acc", "Case=Nom", "Case=Acc,Dat"),
        ("Case", "Dat, Acc,Dat", "Case=Nom", "Case=Acc,Dat"),
        ("Style", "Arch", "Nom|Number=Plur", "Nom|Number=Plur|Style=Arch"),
        ("NumType", "Card", "Nom|Number=Plur", "Nom|Number=Plur|NumType=Card"),
        ("Gender[psor]", "Fem", "Nom|", "Nom|Gender[psor]=Fem|"),
        ("Clitic", "Yes", "Nom|", "Nom|Clitic=Yes|"),
        ("Gloss", "small room", "obl:in\t_", "obl:in\tGloss=small room"),
        ("upos", "PROPN", "cell\tNOUN", "cell\tPROPN"),
        ("xpos", "NN|UTR", "NNS\tCase", "NN|UTR\tCase"),
        ("lemma", "ce\u0301ll", "\tcell\t", "\tcéll\t"),
        ("deprel", "obj", "obl\t3:obl:in", "obj\t3:obj"),
        ("deprel", "nmod", "obl\t3:obl:in", "nmod\t3:nmod:in"),
    ],
)
def test_conllu_is_written_as_its_specification_asks(tmp_path, tag, label, old, new):
    assert corrected(tmp_path, "cell", tag, label) == (TREEBANK.replace(old, new), [])


@pytest.mark.parametrize(
    ("word", "tag", "label", "reason"),
    [
        ("cell", "upos", "NOUN;PROPN", "only one UPOS"),
        ("cell", "upos", "Noun-ish", "universal part of speech"),
        ("cell", "xpos", "N N", "no spaces"),
        ("cell", "lemma", "a;b", "only one LEMMA"),
        ("cell", "lemma", "a  b", "run of spaces"),
        ("cell", "Case", "dative", "starts with a capital"),
        ("cell", "Case", "Acc|Dat", "only letters and digits"),
        ("cell", "Case", "_", "cannot be _"),
        ("cell", "Gloss", "a=b", "cannot hold | or ="),
        ("cell", "SpaceAfter", "No", "not a label"),
        ("cell", "deprel", "object", "universal relation"),
        ("cell", "deprel", "root", "HEAD is 0"),
        ("live", "deprel", "conj", "HEAD is 0"),
        *(
            ("cell", "deprel", relation, "must come after its head")
            for relation in ("conj", "flat:name", "fixed", "appos", "goeswith")
        ),
        ("cell", "deprel", "punct", "needs the UPOS PUNCT"),
        ("cell", "upos", "PUNCT", "needs the relation punct"),
        ("bee", "deprel", "obj", "other edges in DEPS"),
        ("ant", "deprel", "appos", "other edges in DEPS"),
    ],
)
def test_what_conllu_cannot_hold_is_declined(tmp_path, word, tag, label, reason):
    copy, (given,) = corrected(tmp_path, word, tag, label)
    assert copy == TREEBANK and reason in given


def test_one_correction_may_mend_the_error_of_another(tmp_path):
    mended = TREEBANK.replace("CCONJ", "PUNCT").replace("cc\t6:cc", "punct\t6:punct")
    assert corrected(tmp_path, "and", "upos", "PUNCT", deprel="punct") == (mended, [])
    # This relation is declined for its edges in DEPS, so it mends nothing.
    copy, reasons = corrected(tmp_path, "ant", "upos", "PUNCT", deprel="punct")
    assert copy == TREEBANK and len(reasons) == 2


def test_a_doc_id_holds_until_the_next(tmp_path):
    marks = ["# doc_id = a\n", "", "# doc_id = b\n", "# doc_id = b\n"]
    text = "".join(mark + TREEBANK.replace("= s", f"= s{n}") for n, mark in enumerate(marks))
    assert [use.tags["document"] for use in instances_of(tmp_path, text, "c")] == list("aabb")


def test_each_bare_newdoc_opens_a_document(tmp_path):
    marks = ["# newdoc id = a\n", "", "# newdoc\n", "", "# newdoc\n"]
    text = "".join(mark + TREEBANK.replace("= s", f"= s{n}") for n, mark in enumerate(marks))
    documents = [use.tags["document"] for use in instances_of(tmp_path, text, "c")]
    assert documents == ["a", "a", "c#2", "c#2", "c#3"]


def test_brat_keeps_its_syntax_and_names_an_undeclared_type(tmp_path):
    ann = "T1\tRoom 2 6\tcell\nE1\tRoom:T1\nN1\tReference T1 Wiki:1\tCell\n"
    conf = "[entities]\nRoom\nUnit\n"
    write(tmp_path, {"in/x/a.txt": "A cell", "in/x/a.ann": ann, "in/annotation.conf": conf})

    def merged(tag, label):
        project = Project(tmp_path, "in", tag)
        return project.merge(project.decide("one", {"x/a:T1": label}))

    assert "cannot hold a colon" in merged("label", "a:b").declined[0][1]
    assert "database:entry" in merged("Reference", "other").declined[0][1]
    assert "annotation.conf" in str(merged("label", "Jail").notices)
    assert "annotation.conf" not in str(merged("label", "Unit").notices)


def argilla(status, *values):
    responses = [{"value": value, "user_id": f"u{n}"} for n, value in enumerate(values)]
    record = {"id": "a", "fields": {"text": "A cell"}, "responses": {"sense": responses}}
    return json.dumps([record | {"status": status}])


@pytest.mark.parametrize(
    ("status", "values", "is_doubtful"),
    [("completed", ["x"], False), ("completed", ["x", "x"], True), ("pending", ["x"], True)],
)
def test_argillas_possible_drafts_are_reported(tmp_path, status, values, is_doubtful):
    (tmp_path / "a.json").write_text(argilla(status, *values))
    assert ("may be a draft" in "".join(load(tmp_path, "a.json")[1])) == is_doubtful


def test_a_rating_stays_a_number(tmp_path):
    (tmp_path / "a.json").write_text(argilla("completed", 3))
    project = Project(tmp_path, "a.json")
    assert "a number" in project.merge(project.decide("one", {"a": "high"})).declined[0][1]
    copy = project.merge(project.decide("one", {"a": "4"})).folder / "corpus/a.json"
    assert copy.read_text() == argilla("completed", 4)


def test_label_studios_drafts_and_rejected_work_are_no_labels(tmp_path):
    def work(label, **more):
        result = {"from_name": "sense", "to_name": "text", "value": {"choices": [label]}}
        return {"result": [result], **more}

    annotations = [work("room"), work("unit", last_action="rejected")]
    task = {"data": {"text": "A cell"}, "annotations": annotations, "drafts": [work("phone")]}
    (use,) = instances_of(tmp_path, json.dumps([task]), "a.json")
    notices = "".join(load(tmp_path, "a.json")[1])
    assert use.tags["sense"] == "room" and "a draft" in notices and "rejected" in notices


def test_merge_gives_each_repeated_warning_one_line(tmp_path):
    write(tmp_path, {f"in/{n}.txt": f"The cell number {n} is small.\n" for n in range(40)})
    project = Project(tmp_path, "in")
    names = list(project.instances())
    files = [
        project.decide("one", dict.fromkeys(names, "early"), "2025-01-01"),
        project.decide("one", dict.fromkeys(names, "room")),
        project.decide("two", dict.fromkeys(names[:10], "unit")),
    ]
    lines = list(report(project.merge(*files), project.config()))
    for start, count in [("In corrections.csv", 30), ("Not applied", 40), ("Conflict", 10)]:
        (line,) = [line for line in lines if line.startswith(start)]
        assert f"({count} times)" in line and line.endswith(f"and {count - 3} more")
