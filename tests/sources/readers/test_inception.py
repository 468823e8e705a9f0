import json
import zipfile

import pytest

from annotation.deciding import Project
from sources.readers.test_standoff import write
from support import instances_of, load
from wordstrata import UserError

HEADER = "#FORMAT=WebAnno TSV 3.3\n#T_SP=webanno.custom.Sense|sense\n\n\n"


def version(first, second):
    rows = f"1-1\t0-4\tcell\t{first}\t\n1-2\t5-9\tcell\t{second}\t\n"
    return f"{HEADER}#Text=cell cell\n{rows}"


def export(state, bob="FINISHED", kind="uima.cas.String"):
    """A project in which Ann and Bob dispute the second use, which the curation still lacks."""
    work = [("d.txt", "ann", "FINISHED"), ("d.txt", "bob", bob), ("e.txt", "ann", "FINISHED")]
    settings = {
        "source_documents": [
            {"name": "d.txt", "format": "text", "state": state},
            {"name": "e.txt", "format": "ctsv3", "state": "ANNOTATION_FINISHED"},
        ],
        "annotation_documents": [{"name": n, "user": u, "state": s} for n, u, s in work],
        "layers": [{"features": [{"name": "sense", "type": kind}]}],
    }
    versions = {
        "annotation/d.txt/INITIAL_CAS": version("_", "_"),
        "annotation/d.txt/ann": version("room", "room"),
        "annotation/d.txt/bob": version("room", "unit"),
        "curation/d.txt/CURATION_USER": version("room", "_"),
        "annotation/e.txt/ann": version("phone", "_"),
    }
    return {
        "exportedproject.json": json.dumps(settings),
        "source/d.txt": "cell cell",
        "source/e.txt": version("old", "old"),
        **{f"{name}.tsv": text for name, text in versions.items()},
        **{f"{name.replace('/', '_ser/', 1)}.ser": "\0\5java" for name in versions},
    }


def saved(folder, files, path):
    if path == "in":
        write(folder / "in", files)
    else:
        with zipfile.ZipFile(folder / path, "w") as archive:
            for name, content in files.items():
                archive.writestr(name, content)
    return Project(folder, path)


def files_in(copy, path):
    if path == "in":
        found = (file for file in copy.rglob("*") if file.is_file())
        return {file.relative_to(copy).as_posix(): file.read_text() for file in found}
    with zipfile.ZipFile(copy / path) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


@pytest.mark.parametrize("path", ["in", "p.zip"])
@pytest.mark.parametrize(
    ("state", "bob", "second", "notice"),
    [
        ("CURATION_FINISHED", "FINISHED", None, "later annotated or curated"),
        ("CURATION_IN_PROGRESS", "FINISHED", "room;unit", "still in progress"),
        ("CURATION_INPROGRESS", "IN_PROGRESS", "room", "still in progress"),
    ],
)
def test_only_finished_work_counts(tmp_path, path, state, bob, second, notice):
    labels = saved(tmp_path, export(state, bob), path).labels()
    assert labels.pop("d.txt:1:5-9", None) == second
    assert labels == {"d.txt:1:0-4": "room", "e.txt:1:0-4": "phone"}
    assert notice in "".join(load(tmp_path, path)[1])


def test_a_curation_whose_state_is_unknown_is_reported(tmp_path):
    write(tmp_path, {"in/curation/d.txt/CURATION_USER.tsv": version("room", "unit")})
    assert "may be unfinished" in load(tmp_path, "in")[1][0]


@pytest.mark.parametrize("path", ["in", "p.zip"])
@pytest.mark.parametrize(
    ("state", "sources"),
    [
        ("CURATION_FINISHED", {"d.txt": version("jail", "_")}),
        (
            "CURATION_IN_PROGRESS",
            {"d.txt": version("jail", "room"), "d.txt--by-bob.tsv": version("jail", "unit")},
        ),
    ],
)
def test_the_importer_finds_the_corrections_and_nothing_stale(tmp_path, path, state, sources):
    files = export(state)
    project = saved(tmp_path, files, path)
    merged = project.merge(project.decide("one", {"d.txt:1:0-4": "jail"}))
    copy = files_in(merged.folder / "corpus", path)
    settings = json.loads(copy["exportedproject.json"])
    # The importer reads source/ and the .ser files, and fails on one that the settings lack.
    documents = {entry.pop("name"): entry for entry in settings["source_documents"]}
    assert {f"source/{name}" for name in documents} == {n for n in copy if n[:7] == "source/"}
    for name, text in sources.items():
        assert copy[f"source/{name}"] == text
        assert documents[name] == {"format": "ctsv3", "state": "NEW"}
    assert [name for name in copy if name.endswith(".ser")] == ["annotation_ser/e.txt/ann.ser"]
    assert [entry["name"] for entry in settings["annotation_documents"]] == ["e.txt"]
    assert all(copy[name] == files[name] for name in files if "e.txt" in name)
    assert any("Import project" in notice.message for notice in merged.notices)
    again = project.labels(path="merged/corpus" + "/p.zip" * (path != "in"))
    assert again == project.labels() | {"d.txt:1:0-4": "jail"}


def test_what_inception_would_not_import_is_declined(tmp_path):
    project = saved(tmp_path, export("CURATION_FINISHED", kind="uima.cas.Integer"), "p.zip")
    merged = project.merge(project.decide("one", {"d.txt:1:0-4": "jail"}))
    assert "only a number" in merged.declined[0][1]
    assert (merged.folder / "corpus/p.zip").read_bytes() == (tmp_path / "p.zip").read_bytes()


def test_a_project_with_no_tsv_versions_is_refused(tmp_path):
    files = export("CURATION_FINISHED")
    saved(tmp_path, {name: files[name] for name in files if not name.endswith(".tsv")}, "p.zip")
    with pytest.raises(UserError, match="secondary format"):
        load(tmp_path, "p.zip")


@pytest.mark.parametrize(
    ("written", "text"),
    [
        (r"a\fb", "a\fb"),
        (r"a\bb\tc\rd", "a\bb\tc\rd"),
        ("a\\\x01b", "a\x01b"),
        (r"a\\fb\\u0041", r"a\fb\u0041"),
        (r"\u00E9\uD83D\uDE00", "é😀"),
    ],
)
def test_webannos_escapes_are_undone(tmp_path, written, text):
    start = len(f"x {text} ".encode("utf-16-le")) // 2
    rows = f"1-1\t0-1\tx\t_\t\n1-2\t{start}-{start + 4}\tcell\troom\t\n"
    (use,) = instances_of(tmp_path, f"{HEADER}#Text=x {written} cell\n{rows}", "a.tsv")
    assert (use.text, use.target) == (f"x {text} cell", "cell")
