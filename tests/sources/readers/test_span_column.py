import csv
import json

import pytest

from support import instances_of, load, shared_data, write_table
from wordstrata import UserError

ROWS = [("Two cells split.", 4, 9), ("A cell by the cell.", 14, 18), ("The cell's wall.", 4, 8)]


def targets(folder, column, cell, rows=ROWS, **options):
    table = [{"word": "cell", "text": text, column: cell(a, b)} for text, a, b in rows]
    write_table(folder / "c.csv", table)
    return load(folder, "c.csv", **options)[0].words[0].instances


@pytest.mark.parametrize("column", ["indices_target_token", "span", "where"])
@pytest.mark.parametrize(
    "style",
    [
        "{}:{}",
        "{}-{}",
        "({}, {})",
        "[[{}, {}]]",
        "{} {}",
        "{}..{}",
        "({}.0, {}.0)",
        "(np.int64({}), np.int64({}))",
    ],
)
def test_both_offsets_in_one_column_give_the_target(tmp_path, column, style):
    uses = targets(tmp_path, column, style.format)
    assert [(use.text, use.start, use.end) for use in uses] == ROWS
    assert not any(use.tags for use in uses)


def test_they_may_count_in_another_way(tmp_path):
    uses = targets(tmp_path, "positions", lambda start, end: f"{start + 1}-{end}")
    assert [(use.text, use.start, use.end) for use in uses] == ROWS


def test_they_may_be_a_list_in_json(tmp_path):
    records = [{"word": "cell", "text": text, "span": [a, b], "sense": "x"} for text, a, b in ROWS]
    uses = instances_of(tmp_path, json.dumps(records), "c.json")
    assert [(use.text, use.start, use.end) for use in uses] == ROWS
    assert [use.tags["sense"] for use in uses] == ["x"] * 3


def test_the_offsets_of_the_sentence_are_passed_over(tmp_path):
    rows = "".join(f"cell\t{text}\t0:{len(text)}\t{a}:{b}\n" for text, a, b in ROWS)
    uses = instances_of(tmp_path, f"word\ttext\tsentence_span\tspan\n{rows}")
    assert [(use.text, use.start, use.end) for use in uses] == ROWS


def test_a_target_may_be_the_first_part_of_a_compound(tmp_path):
    rows = [*ROWS * 4, ("The cellsplitter", 4, 9)]
    assert targets(tmp_path, "span", "{}:{}".format, rows)[-1].target == "cells"


def test_token_numbers_are_not_taken_for_offsets(tmp_path):
    rows = [("I saw a cell", 3, 4), ("A cell grew", 1, 2), ("Is a cell alive", 2, 3)]
    assert [use.target for use in targets(tmp_path, "span", "{}:{}".format, rows)] == ["cell"] * 3


def test_a_cell_may_hold_parts_or_several_uses(tmp_path):
    content = "word\ttext\tspan\ncell\tA cellmate\t2:6;6:10\ncell\tA cell and cells\t2-6, 11-16\n"
    assert [use.target for use in instances_of(tmp_path, content)] == ["cellmate", "cell", "cells"]


def test_the_config_may_name_the_column_and_a_faulty_cell_is_refused(tmp_path):
    with pytest.raises(UserError, match=r"line 2: span is .*Write it as start:end"):
        targets(tmp_path, "x", "{} to {}".format, columns={"span": "x"})


@pytest.mark.usefixtures("long_build")
def test_every_use_of_a_word_in_axolotl_is_read(tmp_path):
    file = shared_data("formats/axolotl/axolotl.test.fi.gold.tsv")
    with file.open(encoding="utf-8") as lines:
        rows = csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE)
        expected = [row["indices_target_token"] for row in rows if row["word"] == "palaus"]
    (word,) = load(tmp_path, file, ["palaus"], columns={"text": "example"})[0].words
    assert [f"{use.start}:{use.end}" for use in word.instances] == expected
    assert word.main_tag == "sense_id"
