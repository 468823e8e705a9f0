"""What an annotator did in a release's packet resumes in today's."""

import json
import zipfile

import pytest

from browser.annotating import HEAR_MARKS, decide, open_tab, sign, tell_other_tabs, work
from browser.test_review import decisions
from compat.releases import RELEASES, folder_id, having
from support import command, read_table
from wordstrata.commands.merge import merge
from wordstrata.commands.packet import write_packet
from wordstrata.config.loading import load_config


@pytest.fixture(scope="module", params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def packet(release, tmp_path_factory):
    path = tmp_path_factory.mktemp("packet") / "review.html"
    result = command("packet", release / "study.toml", "-o", path)
    assert result.returncode == 0, result.stderr
    return path


def assert_downloads_the_same(page, released_file, folder):
    released = json.loads(released_file.read_text("utf-8"))["decisions"]
    downloaded = {(it["word"], it["id"]): it for it in decisions(page, folder)}
    assert len(downloaded) == len(released) > 0
    for old in released:
        assert downloaded[old["word"], old["id"]].items() >= old.items()


def assert_resumes(visit, file, storage, download, folder):
    stored = json.loads(storage.read_text("utf-8"))["localStorage"]
    fill = f"for (const it of Object.entries({json.dumps(stored)})) localStorage.setItem(...it)"
    page = visit(file, before=fill)
    skip_practice(page)
    assert page.input_value("#annotator") == stored["wordstrata:annotator"]
    assert_downloads_the_same(page, download, folder)


def skip_practice(page):
    for button in page.get_by_text("Skip the practice").all():
        button.click()


def test_work_in_the_browsers_storage_resumes(visit, release, packet, tmp_path):
    for storage in sorted(release.glob("storage-A*.json")):
        download = storage.with_name(storage.name.replace("storage", "decisions"))
        assert_resumes(visit, packet, storage, download, tmp_path)


@pytest.mark.parametrize("study", [study / "spans" for study in having("spans")], ids=folder_id)
def test_stored_decisions_on_spans_resume(visit, study, tmp_path):
    packet = write_packet(load_config(study / "study.toml"), tmp_path / "review.html")
    assert_resumes(visit, packet, study / "storage-A.json", study / "decisions-A.json", tmp_path)


@pytest.mark.parametrize("study", having("storage-C.json"), ids=folder_id)
def test_an_adjudicators_stored_work_resumes(visit, study, tmp_path):
    returned = [study / "decisions-A.json", study / "decisions-B.csv"]
    page = merge(load_config(study / "study.toml"), returned, tmp_path / "merged").folder
    files = study / "storage-C.json", study / "adjudication-C.json"
    assert_resumes(visit, page / "adjudicate.html", *files, tmp_path)


@pytest.mark.parametrize(("name", "annotator"), [("A.json", "A"), ("B.csv", "B")])
def test_a_downloaded_file_loads(visit, release, packet, tmp_path, name, annotator):
    page = visit(packet)
    skip_practice(page)
    sign(page, f"Annotator {annotator}")
    page.set_input_files("input[type=file]", release / f"decisions-{name}")
    page.wait_for_function("Object.keys(localStorage).some((key) => key.includes(':decision:'))")
    if annotator == "A":
        assert_downloads_the_same(page, release / "decisions-A.json", tmp_path)
    else:
        rows = read_table(release / "decisions-B.csv")
        expected = {(row["id"].removeprefix("'"), row["action"]) for row in rows}
        assert {(it["id"], it["action"]) for it in decisions(page, tmp_path)} == expected


def test_a_released_page_and_todays_share_work_in_one_browser(visit, release, packet, tmp_path):
    with zipfile.ZipFile(release / "site.zip") as archive:
        archive.extractall(tmp_path)
    old = visit(next(tmp_path.rglob("review.html")), before=HEAR_MARKS)
    skip_practice(old)
    sign(old, "Ann")
    decide(old, "012", "k", "in the old")
    new = open_tab(old, packet)
    skip_practice(new)
    decide(new, "013", "u", "in the new")
    tell_other_tabs(new, "decided")
    assert (
        work(old) == work(new) == {"012": ("keep", "in the old"), "013": ("unsure", "in the new")}
    )
    assert new.text_content("#questions") == ""
