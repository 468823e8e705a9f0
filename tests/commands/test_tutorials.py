"""The tutorials' configs and commands, run as they are written."""

import re
import shlex
import shutil
from pathlib import Path
from textwrap import dedent

import pytest
from typer.testing import CliRunner

from support import DEMO, MINILM, ROOT, read_table
from wordstrata.commands.cli import app
from wordstrata.config.loading import load_config
from wordstrata.core.records import Notices
from wordstrata.sources.corpus.loading import load_corpus
from wordstrata.sources.files.spreadsheet_csv import write_sheet

DOCS = ROOT / "docs"
QUICKER = {
    "wordstrata build pairs.csv": [f"models={MINILM}"],
    "wordstrata build sentences.csv": [f"models={MINILM}", "sections=matrices", "layers=[4]"],
    "wordstrata build speeches --words power,union": [f"models={MINILM}", "layers=[5]"],
    "wordstrata build change.toml -o change": ["neighbors.tokens=1000"],
}
RESULTS = {
    "ratings": "figures/ratings-table.tex",
    "compare": "figures/compare-table.tex",
    "supplement": "figures/figures.tex",
    "audit": "merged/corpus/sentences.csv",
    "team": "output/errors.html",
    "change": "change/data/change/words.jsonl",
}


def edit_config(block):
    where, name = re.match(r"# (?:At the (top|end) of )?(\S+)\n", block).groups()
    old = Path(name).read_text("utf-8") if where else ""
    Path(name).write_text(block + old if where == "top" else old + block, "utf-8")


def write_speeches():
    Path("speeches").mkdir()
    for year in range(1800, 2000, 10):
        text = f"In {year} our union grew.\nNo foreign power has threatened us since {year - 7}.\n"
        Path("speeches", f"{year}_address.txt").write_text(text, "utf-8")


def annotate():
    """Stand in for annotators, who know the demo's wrong labels."""
    right = {
        it["id"]: it["correct"] for it in read_table(DEMO.parent / "demo" / "wrong-labels.csv")
    }
    rows = [
        {
            "annotator": "A",
            "word": word.name,
            "id": use.id,
            "tag": "sense",
            "label": use.tags["sense"],
        }
        | {"action": "change" if use.id in right else "keep", "new_label": right.get(use.id, "")}
        | {"fingerprint": use.fingerprint, "format": "wordstrata-decisions-1"}
        for word in load_corpus(load_config(DEMO, ["words=[cell,state]"]), Notices()).words
        for use in word.instances
    ]
    Path("returned").mkdir(exist_ok=True)
    Path("returned/a.csv").write_bytes(write_sheet(list(rows[0]), rows))


@pytest.mark.parametrize("name", sorted(it.stem for it in (DOCS / "tutorials").iterdir()))
@pytest.mark.usefixtures("real_model")
def test_a_tutorial_can_be_followed(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(DEMO.parent / "demo" / "corpus.csv", "sentences.csv")
    shutil.copy(DEMO.parent / "demo" / "pairs.csv", "pairs.csv")
    annotate()
    write_speeches()
    text = (DOCS / "tutorials" / f"{name}.md").read_text("utf-8")
    for language, block in re.findall(r"```(\w+)\n(.*?) *```", text, re.DOTALL):
        if language == "toml":
            edit_config(dedent(block))
            continue
        for line in dedent(block).splitlines():
            # A preview never ends, and has tests of its own.
            arguments = shlex.split(line.replace(" serve ", " check "))[1:]
            arguments += [f"--set={it}" for it in QUICKER.get(line, ())]
            assert CliRunner().invoke(app, arguments, catch_exceptions=False).exit_code == 0, line
    assert Path(RESULTS[name]).stat().st_size


def test_the_manuals_links_lead_somewhere_and_its_pictures_are_small():
    for page in (ROOT / "README.md", *DOCS.rglob("*.md")):
        for path, part in re.findall(
            r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")
        ):
            target = page.parent / path if path else page
            assert target.exists(), (page.name, path)
            if part:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
                anchors = {re.sub(r"[^\w -]", "", it.lower()).replace(" ", "-") for it in headings}
                assert part in anchors, (page.name, path, part)
    assert max(it.stat().st_size for it in (DOCS / "pictures").glob("*.png")) < 100_000
