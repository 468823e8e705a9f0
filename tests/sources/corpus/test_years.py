import pytest

from support import MINILM, write_config
from wordstrata.config.loading import load_config
from wordstrata.core.records import Notices
from wordstrata.sources.corpus.loading import load_corpus
from wordstrata.sources.corpus.years import year_in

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
        {"1850/a.txt": "1850", "1900s/b.txt": "1900s", "1900s/c_1907.txt": "1907"},
        {"1012_1850.txt": "1850", "7_1851.txt": "1851"},
        {"1810-1860/a.txt": "1810-1860", "1960–2010/b.txt": "1960–2010"},
        {"1850/01/a.txt": "1850", "1950/120/b.txt": "1950"},
        {"1850/1101.txt": "1850", "1950/1102.txt": "1950"},
        {"06-01-1946.txt": "1946", "1945-01-06.txt": "1945"},
        {"Austen_(1775-1817)_Emma_1815.txt": "1815", "war_of_1812_1950.txt": "1950"},
        {"1001.txt": None, "1002.txt": None},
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


@pytest.mark.parametrize(
    "date",
    [
        "01051936", "25121936", "19360501", "193605", "19360501120000", "1936-05-01T12:00:00+0100",
        "Fri May 01 20:19:24 +0100 1936", "Fri May 01 20:19:24 +0000 1936",
        "12:30:45.123456 1 May 1936", "BBC, 1936",
    ],
)  # fmt: skip
def test_the_year_is_found_in_a_date(date):
    assert year_in(date) == 1936


@pytest.mark.parametrize("date", ["360501", "1200 BC", "-1200", "9999-12-31", "0000-00-00"])
def test_other_numbers_are_not_taken_for_years(date):
    assert year_in(date) is None
