import pyarrow as pa
import pyarrow.parquet as pq

from support import MINILM, write_config
from wordstrata.commands.merge import merge
from wordstrata.config.loading import load_config
from wordstrata.core.records import Notices
from wordstrata.sources.corpus.loading import load_corpus
from wordstrata.sources.files.spreadsheet_csv import write_sheet


def named(folder, name):
    """Name the second use's sense, and return the corrected copy."""
    config = load_config(write_config(folder, models=[MINILM], corpus={"path": name}))
    use = load_corpus(config, Notices()).words[0].instances[1]
    row = {
        "word": "cell",
        "id": use.id,
        "tag": "sense",
        "fingerprint": use.fingerprint,
        "label": "",
    }
    row |= {
        "action": "new",
        "new_label": "jail, gaol",
        "annotator": "A",
        "format": "wordstrata-decisions-1",
    }
    (folder / "a.csv").write_bytes(write_sheet(list(row), [row]))
    return merge(config, [folder / "a.csv"], folder / "merged").folder / "corpus" / name


def test_a_text_table_gets_the_names_with_their_origin_and_is_otherwise_the_same(tmp_path):
    (tmp_path / "corpus.csv").write_bytes(
        b'id,text\r\n1,"A cell\nsplits"\r\n\r\n2,His cell\r\n3,Nothing'
    )
    expected = (
        b'id,text,sense,sense_origin\r\n1,"A cell\nsplits",,\r\n\r\n'
        b'2,His cell,"jail, gaol",named group\r\n3,Nothing,,'
    )
    assert named(tmp_path, "corpus.csv").read_bytes() == expected


def test_a_parquet_table_gets_a_column(tmp_path):
    pq.write_table(pa.table({"text": ["A cell", "His cell"]}), tmp_path / "a.parquet")
    assert pq.read_table(named(tmp_path, "a.parquet"))["sense"].to_pylist() == [None, "jail, gaol"]
