"""Archives that are not opened are never read as text."""

import bz2
import lzma
import tarfile

import pytest

from support import MINILM, write_config
from wordstrata import UserError
from wordstrata.commands.init import write_starter
from wordstrata.config.loading import load_config
from wordstrata.core.records import Notices
from wordstrata.sources.corpus.loading import load_corpus

TABLE = b"id,text\n" + b"".join(b"%d,A cell here\n" % number for number in range(200))


@pytest.mark.parametrize(
    ("name", "kind"), [("a.tar", "tar"), ("a.tgz", "tar"), ("a.bz2", "bzip2"), ("a.xz", "xz")]
)
def test_an_archive_is_refused_alone_and_ignored_beside_its_content(tmp_path, name, kind):
    (tmp_path / "corpus.csv").write_bytes(TABLE)
    if kind == "tar":
        with tarfile.open(tmp_path / name, "w:gz" if name == "a.tgz" else "w") as archive:
            archive.add(tmp_path / "corpus.csv", "corpus.csv")
    else:
        (tmp_path / name).write_bytes((bz2 if kind == "bzip2" else lzma).compress(TABLE))
    with pytest.raises(UserError, match=rf"{name}: it is an archive \({kind}\). Unpack it"):
        write_starter(str(tmp_path / name), tmp_path / "first.toml")
    config = load_config(write_config(tmp_path, models=[MINILM], corpus={"path": "."}))
    assert len(load_corpus(config, notices := Notices()).words[0].instances) == 200
    assert list(map(str, notices.all())) == [f"Ignored: an archive ({kind}), not unpacked ({name})"]
