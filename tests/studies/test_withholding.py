"""Withholding text or names changes what a site holds, and never a statistic."""

import json
from types import SimpleNamespace

import pytest

import wordstrata
from support import DEMO, MINILM, read_json_lines, read_table, write_config, write_table
from wordstrata.core.records import Instance, Notices, Word
from wordstrata.studies.withholding import cut_word

SECTIONS = ["matrices", "review", "flows", "radar", "neighbors", "change"]
# These hold text, or are chosen from the words that may be published.
WORDED = {"instances.jsonl", "descriptions.jsonl"}
NAMES = {"name", "source", "certainty"}


def statistics(folder, sections, **keys):
    rows = [row for row in read_table(DEMO.parent / "demo/corpus.csv") if row["word"] == "cell"]
    rows = [
        {key: row[key] for key in ("id", "word", "text", "sense")}
        | {"user_id": f"quux{row['sense'][:3]}{at % 3}", "checked_by": f"zork{at % 2}"}
        | {"title": f"the story of number {at // 2}", "era": 1900 + 100 * (at % 2)}
        for at, row in enumerate(rows[::2])
    ]
    folder.mkdir()
    write_table(folder / "corpus.csv", rows)
    background = DEMO.parent / "demo/corpus.csv"
    small = {
        "layers": [1, 5],
        "neighbors": {"tokens": 1500, "background": background},
        "matrices": {"prove": False},
    }
    small |= {"radar": {"layers": [5], "sample_size": 100}}
    small |= {"change": {"by": "era"}} if "change" in sections else {}
    config = write_config(folder, models=[MINILM], sections=sections, **small, **keys)
    site = wordstrata.build(config, folder / "site").parent
    found = {}
    for file in sorted(site.glob("data/**/*.json*")):
        if file.name not in WORDED:
            is_lines = file.suffix == ".jsonl"
            records = read_json_lines(file) if is_lines else json.loads(file.read_text("utf-8"))
            names = NAMES if file.name == "clusters.jsonl" else ()
            names = {"label"} if file.name == "blocks.jsonl" else names
            kept = [{key: it[key] for key in it if key not in names} for it in records]
            found[file.relative_to(site).as_posix()] = kept
    return found, b"".join(file.read_bytes() for file in site.rglob("*") if file.is_file())


@pytest.mark.parametrize("sections", [SECTIONS, ["senses"]], ids=["six sections", "senses"])
def test_every_data_file_has_the_open_sites_numbers(tmp_path, real_model, sections):
    shown, everything = statistics(tmp_path / "open", sections)
    assert len(shown) > (15 if sections[1:] else 1) and b"quux" in everything
    for context in (1, "ids"):
        keys = {"anonymous": True, "corpus": {"path": "corpus.csv", "context": context}}
        withheld, everything = statistics(tmp_path / str(context), sections, **keys)
        assert not any(secret in everything for secret in (b"quux", b"zork", b"story of number"))
        assert withheld.keys() == shown.keys()
        for name in shown:
            assert "neighbors" in name or withheld[name] == shown[name], (context, name)
        # Rare words are left out of the lists of words, and the others keep their numbers.
        numbers, published = listed_words(shown), listed_words(withheld)
        both = numbers.keys() & published.keys()
        assert (len(both) > 10 and numbers.keys() - both) or "neighbors" not in sections
        assert [published[key] for key in both] == pytest.approx([numbers[key] for key in both])


def listed_words(files):
    keys = "space", "query", "label", "vector", "layer", "word", "context"
    return {
        (name, *map(record.get, keys)): record.get("distance", record.get("strength"))
        for name, records in files.items()
        if name.endswith(("/neighbors.jsonl", "/contexts.jsonl"))
        for record in records
    }


def test_columns_of_short_contexts_are_withheld_with_the_text():
    uses = tuple(
        Instance(
            left, f"{left} cell now", len(left) + 1, len(left) + 5, {"left": left, "kind": "a"}
        )
        for left in ("one", "the old", "that")
    )
    config = SimpleNamespace(context="ids", anonymous=False)
    assert cut_word(Word("cell", uses, 3, None), config, Notices()).tags == ["kind"]
