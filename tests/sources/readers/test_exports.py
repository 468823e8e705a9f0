import json

import pytest

from sources.readers.exporting import as_csv, as_lines, corrected, span, studio_flat, studio_task
from support import instances_of, load
from wordstrata import UserError

TEXT = "A cell by a cell."


def labelled(label, start=2):
    return "labels", span(start, start + 4, text="cell", labels=[label])


def read(folder, records, **options):
    found = instances_of(folder, as_lines(records), "c.jsonl", **options)
    return [(it.start, it.tags) for it in found], " ".join(load(folder, "c.jsonl", **options)[1])


def test_annotators_who_differ_are_all_kept_and_all_corrected(tmp_path):
    task = studio_task(1, TEXT, (7, labelled("gaol")), ({"id": 3, "email": "a@b"}, labelled("bio")))
    task["annotations"].append(task["annotations"][0] | {"completed_by": 9, "was_cancelled": True})
    found, notices = read(tmp_path, [task])
    assert found == [(2, {"label": "bio;gaol", "annotator": "3;7"})]
    for said in ("Annotators differ", "cancelled", "prediction", "nobody labelled"):
        assert said in notices
    copy, _ = corrected(tmp_path, "c.jsonl", {0: "unit"})
    after = json.loads((copy / "c.jsonl").read_text())["annotations"]
    assert [it["result"][0]["value"]["labels"] for it in after] == [["unit"], ["unit"], ["gaol"]]


def test_a_use_that_nobody_labelled_is_included_on_request_but_cannot_be_written(tmp_path):
    found, _ = read(tmp_path, [studio_task(1, TEXT, (7, labelled("bio")))], untagged=True)
    assert found[1] == (12, {})
    _, (reason,) = corrected(tmp_path, "c.jsonl", {1: "unit"}, untagged=True)
    assert "no annotator's label" in reason


def test_rows_of_one_task_in_label_studios_csv_are_one_instance(tmp_path):
    rows = [studio_flat(1, "A cell", "bio"), studio_flat(1, "A cell", {"choices": ["a", "b"]}, 2)]
    (found,) = instances_of(tmp_path, as_csv(rows))
    assert found.tags == {"label": "a;b;bio", "annotator": "1;2"}


@pytest.mark.parametrize(
    "data", [{"text": "A cell by a <b>cell</b>."}, {"text": TEXT, "start": 12, "end": 16}]
)
def test_a_choice_goes_to_the_use_that_the_task_points_at(tmp_path, data):
    task = studio_task(1, "", (1, ("choices", {"choices": ["bio"]}))) | {"data": data}
    assert read(tmp_path, [task])[0] == [(12, {"label": "bio", "annotator": "1"})]


def test_one_choice_for_two_uses_is_changed_only_for_both(tmp_path):
    read(tmp_path, [studio_task(1, TEXT, (1, ("choices", {"choices": ["bio"]})))])
    assert "one label for several uses" in corrected(tmp_path, "c.jsonl", {0: "unit"})[1][0]


def test_doccanos_file_for_each_annotator_is_one_corpus(tmp_path):
    (tmp_path / "all").mkdir()
    for who, label in (("ann", "bio"), ("bo", "gaol")):
        records = [{"id": 1, "text": "A cell", "label": [[2, 6, label]]}]
        (tmp_path / "all" / f"{who}.jsonl").write_bytes(as_lines(records))
    (found,) = load(tmp_path, "all")[0].words[0].instances
    assert found.tags == {"label": "bio;gaol", "annotator": "ann;bo"}
    copy, _ = corrected(tmp_path, "all", {0: "unit"})
    assert [json.loads(it.read_text())["label"] for it in copy.iterdir()] == [[[2, 6, "unit"]]] * 2


def test_spans_are_found_after_many_records_that_have_none(tmp_path):
    records = [{"text": f"Text {number}", "label": []} for number in range(300)]
    records.append({"text": TEXT, "label": [[12, 16, "bio"]]})
    assert read(tmp_path, records)[0] == [(12, {"label": "bio"})]


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        ({"sense": [[12, 16, "a"]]}, [(12, {"sense": "a"})]),
        ({"sense": "a", "target": span(12, 16)}, [(12, {"sense": "a"})]),
        ({"label": "a", "entities": [[0, 1, "X"]]}, [(2, {"label": "a"}), (12, {"label": "a"})]),
        ({"boxes": [[0, 99]]}, [(2, {}), (12, {})]),
    ],
)
def test_spans_beside_a_rows_own_label_do_not_replace_it(tmp_path, more, expected):
    assert read(tmp_path, [{"text": TEXT} | more])[0] == expected


def test_prodigys_rejected_answers_give_no_label(tmp_path):
    spans = [span(2, 6, label="bio", answer="reject"), span(12, 16, label="gaol")]
    records = [
        {"text": TEXT, "spans": spans, "answer": "accept", "_annotator_id": "ann"},
        {"text": TEXT, "spans": [span(12, 16, label="unit")], "answer": "reject"},
        {"text": "One cell", "spans": [span(4, 8, label="unit")], "answer": "ignore"},
    ]
    assert read(tmp_path, records)[0] == [(12, {"label": "gaol", "annotator": "ann"})]


def test_argillas_first_version_and_a_record_with_only_a_suggestion(tmp_path):
    given = [{"user_id": "u", "values": {"Sense": {"value": "bio"}}, "status": "submitted"}]
    guessed = [{"question_name": "Sense", "value": "gaol"}]
    records = [
        {"fields": {"text": "A cell"}, "metadata": {"year": 1990}, "responses": given},
        {"fields": {"text": "No cell"}, "responses": [], "suggestions": guessed},
    ]
    first = {"year": "1990", "sense": "bio", "annotator": "u"}
    assert read(tmp_path, records)[0] == [(2, first), (3, {})]


def test_columns_name_an_exports_text_and_tags(tmp_path):
    record = {"body": "A cell", "title": "On a cell", "entities": [[2, 6, "bio"]]}
    with pytest.raises(UserError, match=r"only body, title.*corpus\.columns\.text"):
        read(tmp_path, [record])
    columns = {"text": "body", "sense": "label", "title": ""}
    assert read(tmp_path, [record], columns=columns)[0] == [(2, {"sense": "bio"})]


@pytest.mark.parametrize(
    ("record", "message"),
    [
        (studio_task(1, TEXT, (1, ("labels", span("/p[1]", "/p[1]", labels=["a"])))), "HTML"),
        (studio_task(1, TEXT, (1, labelled("bio", 40))), "lie outside"),
        ({"text": TEXT, "a.responses": "[array([{'start': 2}], dtype=object)]"}, "NumPy"),
        (studio_task(1, "A room by a cell", (1, labelled("bio"))), "offsets select 'room'"),
        ({"data": {"text": TEXT}, "annotations": [{"result": [7]}]}, "not laid out as in Label"),
    ],
)
def test_a_record_that_cannot_be_read_is_refused_for_its_cause(tmp_path, record, message):
    with pytest.raises(UserError, match=message):
        read(tmp_path, [record])


@pytest.mark.parametrize("target", [[12, 16], [[12, 16]], "12:16", {"start": 12, "end": 16}])
@pytest.mark.parametrize(
    "other",
    [
        {"sentence_span": [[0, 17]]},
        {"sentence_span": [{"start": 0, "end": 17}]},
        {"cue_spans": [[2, 6]]},
    ],
)
def test_other_spans_beside_the_targets_are_no_uses(tmp_path, target, other):
    record = {"text": TEXT, "word": "cell", **other, "span": target, "sense": "a"}
    (use,) = instances_of(tmp_path, json.dumps(record), "c.jsonl")
    assert (use.start, use.end, use.tags) == (12, 16, {"sense": "a"})
