import pytest

from support import MINILM, write_config
from wordstrata.config.loading import load_config
from wordstrata.core.records import Notices
from wordstrata.sources.corpus.loading import load_corpus

TEXT = "The union grew.\n"


def years_of(folder, files):
    for name, content in files.items():
        (path := folder / "texts" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(content)
    config = write_config(folder, words=["union"], models=[MINILM], corpus={"path": "texts"})
    (word,) = load_corpus(load_config(config), Notices()).words
    assert word.main_tag is None
    return [use.tags.get("year") for use in word.instances]


@pytest.mark.parametrize(
    "expected",
    [
        {"1790_washington.txt": "1790", "address-19450106.txt": "1945", "notes.txt": None},
        {"1850/a.txt": "1850", "1900s/b.txt": "1900", "1900s/c_1907.txt": "1907"},
        {"1012_1850.txt": "1850", "7_1851.txt": "1851"},
        {"wsj_0001.txt": None, "wsj_1850.txt": None},
        {"semeval2007.txt": None, "semeval2013.txt": None},
        {f"speech{year}.txt": str(year) for year in range(1901, 1906)},
    ],
)
def test_a_file_or_folder_gives_its_year(tmp_path, expected):
    assert years_of(tmp_path, dict.fromkeys(expected, TEXT)) == list(expected.values())


def test_a_column_of_dates_comes_before_the_files_name(tmp_path):
    rows = ["text,Date,birth_year", "A union.,1.5.1936,1900", "One union.,n.d.,1901"]
    assert years_of(tmp_path, {"export_2020.csv": "\n".join(rows)}) == ["1936", "2020"]
