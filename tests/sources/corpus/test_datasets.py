import hashlib
import http.server
import threading
import zipfile
from dataclasses import replace
from functools import partial

import pytest

from support import MINILM, write_config
from wordstrata import UserError
from wordstrata.commands.check import check
from wordstrata.commands.init import write_starter
from wordstrata.config.loading import load_config
from wordstrata.core.records import Notices
from wordstrata.sources.corpus import datasets
from wordstrata.sources.corpus.loading import load_corpus

ARCHIVES = {
    "semcor": {
        "brown1/tagfiles/br-x01.xml": '<contextfile><context filename="br-x01"><s snum="1">'
        '<wf pos="NN" lemma="cell" lexsn="1:06:02::">Cell</wf></s></context></contextfile>'
    },
    "wordnet": {
        "index.sense": "cell%1:06:02:: 00000042 1 0\n",
        "data.noun": '00000042 06 n 01 cell 2 000 | a locked room; "he paced his cell"  \n',
    },
}


@pytest.fixture
def served(tmp_path, monkeypatch):
    """A folder of archives, which a loopback server offers in place of NLTK's repository."""
    folder = tmp_path / "served" / "corpora"
    folder.mkdir(parents=True)
    for name, members in ARCHIVES.items():
        with zipfile.ZipFile(folder / f"{name}.zip", "w") as archive:
            for member, content in members.items():
                archive.writestr(f"{name}/{member}", content)
        checksum = hashlib.sha256((folder / f"{name}.zip").read_bytes()).hexdigest()
        monkeypatch.setitem(
            datasets.DATASETS, name, replace(datasets.DATASETS[name], checksum=checksum)
        )
    handler = partial(http.server.SimpleHTTPRequestHandler, directory=folder)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.setattr(datasets, "BASE_URL", f"http://127.0.0.1:{server.server_port}/")
        monkeypatch.setenv("WORDSTRATA_CACHE", str(tmp_path / "cache"))
        yield folder
        server.shutdown()


def gloss_of_the_dataset(folder):
    config = load_config(write_config(folder, models=[MINILM], corpus={"dataset": "semcor"}))
    corpus = load_corpus(config, Notices())
    return corpus.glosses[corpus.words[0].instances[0].tags["sense"]]


def test_the_dataset_is_downloaded_once(tmp_path, served, monkeypatch):
    monkeypatch.setattr(datasets, "nltk_folders", list)
    assert gloss_of_the_dataset(tmp_path) == "a locked room"
    served.rename(served.with_name("gone"))
    assert gloss_of_the_dataset(tmp_path) == "a locked room"


def test_nltks_copy_is_preferred(tmp_path, served, monkeypatch):
    monkeypatch.setenv("NLTK_DATA", str(served.parent))
    assert gloss_of_the_dataset(tmp_path) == "a locked room"
    assert not (tmp_path / "cache").exists()


@pytest.mark.parametrize("reason", ["its checksum is wrong", "it was not reached"])
def test_a_failed_download_says_what_to_do(tmp_path, served, monkeypatch, reason):
    monkeypatch.setattr(datasets, "nltk_folders", list)
    (served / "semcor.zip").unlink()
    if "checksum" in reason:
        (served / "semcor.zip").write_bytes(b"something else")
    with pytest.raises(UserError, match=f"{reason}.*corpus.path"):
        gloss_of_the_dataset(tmp_path)
    assert not list((tmp_path / "cache").rglob("semcor.zip"))


@pytest.mark.usefixtures("real_model")
def test_check_only_says_what_a_build_would_download(tmp_path, served, monkeypatch):
    monkeypatch.setattr(datasets, "nltk_folders", list)
    config = load_config(write_config(tmp_path, models=[MINILM], corpus={"dataset": "semcor"}))
    said = "\n".join(check(config))
    assert "/semcor.zip" in said and "/wordnet.zip" in said and "can be checked only after" in said
    corpus = {"path": served / "semcor.zip", "glosses": "wordnet"}
    config = load_config(write_config(tmp_path, models=[MINILM], corpus=corpus))
    said = "\n".join(check(config))
    assert "cell: 1 use\n" in said and said.endswith("/wordnet.zip")
    assert not (tmp_path / "cache" / "datasets").exists()
    assert gloss_of_the_dataset(tmp_path) == "a locked room"
    said = "\n".join(check(config))
    assert "a locked room" in said and "download" not in said


def test_a_starter_config_works_without_wordnet(tmp_path, served, monkeypatch):
    monkeypatch.setattr(datasets, "nltk_folders", list)
    (served / "wordnet.zip").unlink()
    write_starter(str(served / "semcor.zip"), tmp_path / "first.toml")
    notices = Notices()
    assert load_corpus(load_config(tmp_path / "first.toml"), notices).words[0].total == 1
    assert "WordNet could not be downloaded" in str(notices.all()[0])
