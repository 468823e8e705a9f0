"""A build with nothing changed is skipped, and any change at all is noticed."""

import os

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


def test_a_file_that_is_changed_during_a_build_and_then_put_back_is_read_again(
    build, tmp_path, monkeypatch
):
    # A space's file is read late, well after the build has been found to be needed.
    (space := tmp_path / "space.txt").write_text(first := "cell 1 2\ndoor 2 1\nroom 1 1\n")
    options = {"overrides": ['spaces=[{name="s", path="space.txt"}]', "sections=[neighbors]"]}
    run_of = steps.run_of

    def edit_and_then_run(*arguments):
        space.write_text(first.replace("room", "zebra"))
        return run_of(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(steps, "run_of", edit_and_then_run)
        build(**options)
    space.write_text(first)
    assert SKIPPED not in build(**options)


def test_a_file_that_a_reader_finds_beside_a_named_one_is_an_input(build, tmp_path):
    (tmp_path / "tensors.tsv").write_text("1\t2\t0.5\n2\t1\t0.5\n1\t1\t0.7\n")
    (tmp_path / "labels.tsv").write_text("cell\ndoor\nroom\n")
    options = {"overrides": ['spaces=[{name="s", path="tensors.tsv"}]', "sections=[neighbors]"]}
    assert [SKIPPED in build(**options) for _ in range(2)] == [False, True]
    # The first is an edit, and the second is a new file that takes precedence.
    for name, word in ("labels.tsv", "zebra"), ("metadata.tsv", "quagga"):
        (tmp_path / name).write_text(f"cell\ndoor\n{word}\n")
        build(**options)
        assert word.encode() in b"".join(snapshot(tmp_path / "site").values())


def test_settings_that_are_never_published_are_noticed(build):
    anonymous = ["anonymous=true", "title=Notes of Ida Quill", "sections=[review]"]
    named = [*anonymous, 'authors=["Ida Quill"]']
    for allowed in anonymous, [*named, 'allowed_names=["Ida Quill"]']:
        build(overrides=allowed)
        with pytest.raises(UserError, match="Ida Quill"):
            build(overrides=named)


def test_an_empty_table_that_asks_for_a_section_is_noticed(build):
    assert SKIPPED not in build(overrides=["compare={}"])


def test_a_new_time_on_a_file_is_no_change(tmp_path, capsys):
    write_corpus(tmp_path)
    config = write_config(tmp_path, corpus={"path": "*.csv"}, sections=["review"])
    os.utime(tmp_path / "corpus.csv", (4e9, 4e9))  # As from a machine whose clock is ahead.
    wordstrata.build(config, tmp_path / "site")
    os.utime(tmp_path / "corpus.csv")
    wordstrata.build(config, tmp_path / "site")
    assert capsys.readouterr().err.count(SKIPPED) == 1


def test_a_new_file_in_the_corpus_folder_is_a_change_but_the_site_there_is_not(tmp_path, capsys):
    (folder := tmp_path / "texts").mkdir()
    write_corpus(tmp_path)
    config = write_config(tmp_path, corpus={"path": "texts"}, sections=["review"])
    (tmp_path / "corpus.csv").rename(folder / "corpus.csv")

    def is_skipped():
        wordstrata.build(config, folder / "site")
        return SKIPPED in capsys.readouterr().err

    assert [is_skipped(), is_skipped()] == [False, True]
    (folder / "README.md").write_text("About these texts")
    assert [is_skipped(), is_skipped()] == [False, True]
