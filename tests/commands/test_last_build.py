"""A build with nothing changed is skipped, and any change at all is noticed."""

import numpy as np
import pytest

import wordstrata
from support import snapshot, write_config, write_table
from wordstrata.commands import last_build, steps
from wordstrata.core.errors import UserError

SKIPPED = "Nothing has changed"


def write_corpus(folder, noun="door"):
    rows = [{"text": f"The cell had {n} {noun}s.", "sense": "ab"[n % 2]} for n in range(3)]
    write_table(folder / "corpus.csv", [*rows, {"text": "No such word.", "sense": "a"}])


@pytest.fixture
def build(tmp_path, capsys):
    """Build once, and return a function that builds again and returns what that prints."""
    write_corpus(tmp_path)
    write_table(tmp_path / "glosses.csv", [{"label": "c", "gloss": "a room"}])  # Gets a note.
    config = write_config(tmp_path, corpus={"path": "corpus.csv", "glosses": "glosses.csv"})

    def again(output="site", **options):
        wordstrata.build(config, tmp_path / output, **options)
        return capsys.readouterr().err

    again.first = again()
    return again


def lasting(messages):
    return [line for line in messages.splitlines() if line.startswith(("Note", "Size"))]


def test_an_unchanged_site_is_left_alone_with_the_same_notes(build, tmp_path):
    before = snapshot(tmp_path / "site")
    assert SKIPPED not in build.first and "Note" in build.first
    assert SKIPPED in (messages := build(jobs=1)) and lasting(messages) == lasting(build.first)
    assert snapshot(tmp_path / "site") == before
    assert [SKIPPED in build("site.zip") for _ in range(2)] == [False, True]


CHANGES = {
    "corpus": lambda folder, _: write_corpus(folder, "wall"),
    "glosses": lambda folder, _: (folder / "glosses.csv").write_text("label,gloss\na,a unit\n"),
    "vectors": lambda folder, _: np.save(
        folder / "vectors.npy", np.load(folder / "vectors.npy") + 1
    ),
    "date": lambda _, patch: patch.setenv("SOURCE_DATE_EPOCH", "1700000000"),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_changed_input_changes_the_site(build, tmp_path, monkeypatch, change):
    before = snapshot(tmp_path / "site")
    CHANGES[change](tmp_path, monkeypatch)
    assert SKIPPED not in build() and snapshot(tmp_path / "site") != before


def test_other_options_code_and_plugins_are_noticed(build, tmp_path, monkeypatch):
    assert SKIPPED not in build(overrides=["title=New"])
    assert SKIPPED not in build()  # The site in place is now the other one.
    assert SKIPPED not in build(zip=True) and (tmp_path / "site" / "site.zip").exists()
    (code := tmp_path / "code").mkdir()
    monkeypatch.setattr(last_build, "files", lambda _: code)
    build()
    (code / "page.html").write_text("An edited template")
    assert [SKIPPED in build() for _ in range(2)] == [False, True]
    monkeypatch.setattr(last_build, "plugin_digest", lambda: "another plugin")
    assert SKIPPED not in build()


def test_a_deleted_file_is_written_again_and_an_edited_one_is_refused(build, tmp_path):
    before = snapshot(tmp_path / "site")
    (tmp_path / "site" / "methods.html").unlink()
    assert SKIPPED not in build() and snapshot(tmp_path / "site") == before
    (tmp_path / "site" / "index.html").write_text("Mine")
    with pytest.raises(UserError, match=r"index\.html"):
        build()


def test_a_file_that_is_saved_while_it_is_read_is_read_again(build, tmp_path, monkeypatch):
    plan_of = steps.plan_of

    def read_and_then_edit(*arguments):
        plan = plan_of(*arguments)
        write_corpus(tmp_path, "wall")
        return plan

    with monkeypatch.context() as patch:
        patch.setattr(steps, "plan_of", read_and_then_edit)
        build()
    build()
    assert b"walls" in b"".join(snapshot(tmp_path / "site").values())
