"""Which changes on disk `serve` waits for."""

import threading
from contextlib import suppress

import pytest

from support import MINILM, write_config
from wordstrata import UserError
from wordstrata.commands.watching import WatchedFiles
from wordstrata.config.loading import load_config
from wordstrata.core.records import Notices
from wordstrata.sources.corpus.loading import load_corpus
from wordstrata.sources.files.finding import reporting_searches

TABLE = "text\nA cell.\n"
USES = "lemma\tgrouping\tidentifier\tcontext\tindexes_target_token\ncell\t1\ta\tA cell.\t2:6\n"
CLUSTERS = "identifier\tcluster\na\t0\n"


@pytest.mark.parametrize(
    ("files", "words", "path", "changed", "is_noticed"),
    [
        ({"c.csv": TABLE, "w.txt": "cell"}, "w.txt", "c.csv", "w.txt", True),
        ({"c.csv": TABLE}, "w.txt", "c.csv", "w.txt", True),
        ({"c.csv": TABLE}, ["cell"], "*.csv", "d.csv", True),
        ({"uses.csv": USES, "clusters.csv": CLUSTERS}, ["cell"], "uses.csv", "clusters.csv", True),
        ({"uses.csv": USES}, ["cell"], "uses.csv", "clusters.csv", True),
        ({"c.csv": TABLE}, ["cell"], "c.csv", "d.csv", False),
        ({"c.csv": TABLE}, ["cell"], ".", ".c.csv.swp", False),
    ],
    ids=["words", "absent words", "a glob", "keys", "absent keys", "another file", "a hidden one"],
)
def test_what_a_build_looked_for_is_watched(tmp_path, files, words, path, changed, is_noticed):
    for name, content in files.items():
        (tmp_path / name).write_text(content)
    config, watched = (
        write_config(tmp_path, models=[MINILM], words=words, corpus={"path": path}),
        WatchedFiles(),
    )
    with reporting_searches(watched.add), suppress(UserError):
        load_corpus(load_config(config), Notices())
    before = watched.stamps(without=config)
    (tmp_path / changed).write_text("something else")
    if is_noticed:
        timer = threading.Timer(60, (stop := threading.Event()).set)
        timer.start()
        watched.wait_for_change(stop)
        timer.cancel()
        assert not stop.is_set()
    watched.renew()
    assert (watched.stamps(without=config) != before) == is_noticed
