"""A first config for a folder of dated texts, and the option --words."""

import random

import pytest

from wordstrata.commands.init import write_starter
from wordstrata.commands.words_option import with_words
from wordstrata.config.loading import load_config
from wordstrata.core.errors import UserError

NOUNS = [f"{a}{b}ment" for a in ("pay", "ship", "treat", "state", "move") for b in "abcdefgh"]


def write_speeches(folder, years):
    chance = random.Random(0)
    folder.mkdir()
    for at, year in enumerate(years):
        lines = [
            "They saw the {} {} and the {}.".format(it, *chance.sample(NOUNS, 2))
            for it in NOUNS * 2
        ]
        frame = "The {} electric power plants {}." if year > 1900 else "A {} foreign power came {}."
        lines += [frame.format(*chance.sample(NOUNS, 2)) for _ in range(3)]
        (folder / f"{year}_speech{at}.txt").write_text("\n".join(lines))
    return str(folder)


def starter(tmp_path, years, words=None, *overrides):
    corpus = write_speeches(tmp_path / "speeches", years)
    return write_starter(corpus, tmp_path / "c.toml", with_words(overrides, words))


@pytest.mark.parametrize(
    ("years", "bins"),
    [
        (range(1800, 2000, 5), [1850, 1900, 1950]),
        ([*range(1801, 1811), *range(1951, 1961)], [1850]),
        ([1850] * 9 + [1950] * 9, 1),
        ([1850, 1900, 1950], 1),
    ],
)
def test_periods_have_enough_documents_and_are_told(tmp_path, years, bins):
    chosen = starter(tmp_path, years, "power")
    config = load_config(tmp_path / "c.toml")
    assert (config.change.by, config.change.bins) == ("year", bins)
    assert config.sections == ["change", "senses"]
    assert f"the texts date from {years[0]} to {years[-1]}" in chosen.reasons[0]


def test_with_no_words_the_one_whose_neighbours_changed_comes_first(tmp_path):
    assert starter(tmp_path, range(1800, 2000, 5)).values["words"][0] == "power"


def test_other_sections_leave_the_years_alone(tmp_path):
    assert "change" not in starter(tmp_path, [1850, 1950], "power", "sections=matrices").values


def test_words_stay_text_and_may_have_forms(tmp_path):
    starter(tmp_path, [1850, 1950], 'power/powers, true,1850,o"o')
    words = load_config(tmp_path / "c.toml").words
    assert [it.name for it in words] == ["power", "true", "1850", 'o"o']
    assert words[0].forms == ["powers"]
    with pytest.raises(UserError, match="names no word"):
        with_words([], " , ")


def test_ranges_of_years_keep_their_names(tmp_path):
    (tmp_path / "texts").mkdir()
    for name in ("1810-1860", "1960-2010"):
        write_speeches(tmp_path / "texts" / name, range(9))
    corpus, words = str(tmp_path / "texts"), with_words((), "power")
    chosen = write_starter(corpus, tmp_path / "c.toml", words)
    assert "are 1810-1860 (9), 1960-2010 (9)" in chosen.reasons[0]
