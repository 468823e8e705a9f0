import json

import pytest

from annotation.deciding import Project
from support import write_table

COLUMNS = "cell B-LOC\nis O\n\nA O\ncell O\n"
SPAN, OUTSIDE = "c.conll:1:1", "c.conll:2:2"


@pytest.mark.parametrize(
    ("content", "name", "seen", "chosen", "result"),
    [
        (COLUMNS, SPAN, "B-LOC", "B-ORG", "ORG"),
        (COLUMNS, SPAN, "B-LOC", "I-LOC", "now read as whole spans"),
        (COLUMNS, OUTSIDE, "O", "I-LOC", "now read as whole spans"),
        ("id,text,column2\na,A cell,B-LOC\n", "a", "B-LOC", "B-ORG", "B-ORG"),
        ("id,text,column2\na,A cell,room\n", "a", "0", "1", "classes are now read by name"),
        ("id,text,column2\na,A cell,1\n", "a", "1.0", "2.0", "2"),
        ("id,text,column2\na,A cell,x;y\n", "a", "['x', 'y']", "['z']", "z"),
        ("id,text,column2\na,A cell,room\n", "a", "2;6;room", "unit", "misread as a label"),
    ],
)
def test_work_on_a_misread_label_is_applied_or_reported(
    tmp_path, content, name, seen, chosen, result
):
    file = "c.conll" if content == COLUMNS else "c.csv"
    (tmp_path / file).write_text(content)
    project = Project(tmp_path, file, "column2")
    instance, decisions = project.instances()[name], project.decide("one", {name: chosen})
    stored = json.loads(decisions.read_text())
    stored["decisions"][0]["label"] = seen
    decisions.write_text(json.dumps(stored))
    review = project.merge(decisions).review
    row = {"word": "cell", "id": name, "tag": "column2", "old": seen, "new": chosen}
    write_table(tmp_path / "fixes.csv", [row | {"fingerprint": instance.fingerprint}])
    label = project.labels(corrections="fixes.csv")[name]
    if " " not in result:
        assert [outcome.label for outcome in review.outcomes] == [label] == [result]
        return
    assert not review.outcomes and result in review.unused[0][1]
    assert label == instance.tags["column2"]
    project.corpus["corrections"] = "fixes.csv"
    assert result in str(project.merge(decisions, output="again").notices)
