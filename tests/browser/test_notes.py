"""A note's range says what it covers, and the page offers the form that is tied to the uses."""

import json
import tomllib

import wordstrata
from small_study import write_small_study
from support import manifest


def with_odd_ids(number, row):
    return row | {"id": f'r"\\é{number}'}


def test_a_range_becomes_ids_that_keep_to_their_uses(visit, tmp_path, capsys):
    def build(folder, **keys):
        config = write_small_study(tmp_path, with_odd_ids, sections=["matrices"], **keys)
        site = wordstrata.build(config, tmp_path / folder).parent
        (study,) = manifest(site)["studies"]
        orders = json.loads((site / study["data"] / "orders.json").read_text("utf-8"))
        return site / study["page"], orders[0]["order"]

    def offered(file, layer):
        page = visit(file, f"layer={layer}")
        page.click("#notes button")
        page.click("#as-note summary")
        return tomllib.loads(page.input_value("#note-form"))["notes"]

    block = build("plain")[1][3:8]
    note = {"word": "cell", "layer": 0, "range": [block[0], block[-1]], "text": "A block"}
    (tied,) = offered(build("range", notes=[note])[0], 0)
    assert "The range of note 1 now covers 5 uses of 'cell'" in capsys.readouterr().err
    assert tied["ids"] == block
    (again,) = offered(build("tied", notes=[tied], layers=[1])[0], 1)
    assert again["ids"] != block and set(again["ids"]) == set(block)
    assert "now covers" not in capsys.readouterr().err
