from dataclasses import astuple

from hypothesis import given
from hypothesis import strategies as st

from support import instances_of
from wordstrata.core.records import Instance, Place
from wordstrata.sources.corpus.store import CorpusStore

TEXTS = st.sampled_from(["", "A cell.", "a\0b", "Zelle 😀"]) | st.text(max_size=8)
NUMBERS = st.integers(0, 3)
USES = st.builds(
    Instance,
    id=TEXTS,
    text=TEXTS,
    start=NUMBERS,
    end=NUMBERS,
    tags=st.dictionaries(TEXTS, TEXTS, max_size=2),
    place=st.builds(Place, st.sampled_from(["", "a.csv"]), st.none() | NUMBERS),
    row=NUMBERS,
    tokens=st.none() | st.tuples(NUMBERS, NUMBERS),
    is_reference=st.booleans(),
)


def store_of(pairs):
    store = CorpusStore()
    for word, use in pairs:
        store.add(word, use)
    return store


@given(st.lists(st.tuples(st.sampled_from(["1", "01", "cell"]), USES)))
def test_uses_come_back_whole_and_in_order(pairs):
    store = store_of(pairs)
    assert [(use.word, astuple(use.instance)) for use in store.uses()] == [
        (word, astuple(use)) for word, use in pairs
    ]
    assert all(store.use_at(use.position) == use for use in store.uses())
    for word, total in store.totals.items():
        own = [use for other, use in pairs if other == word]
        assert list(store.uses_of(word)) == own and len(own) == total


def test_a_repeated_sentence_is_another_and_words_that_share_a_token_are_not():
    spans = [(0, 3), (0, 3), (4, 8)] * 2
    uses = (
        Instance("", "zum Haus", *span, {}, tokens=(at % 3, at % 3))
        for at, span in enumerate(spans)
    )
    assert [use.sentence for use in store_of(("", use) for use in uses).uses()] == [
        0,
        0,
        0,
        1,
        1,
        1,
    ]


def test_copies_of_a_sentence_come_once_in_an_order_that_the_seed_decides():
    store, texts = CorpusStore(), [f"Don't count to {number}." for number in range(20)]
    for text in (*texts, "don’t  COUNT to 3"):
        store.add_sentence(text)
    first, again, other = ([text for text, _ in store.distinct_sentences(n)] for n in (0, 0, 1))
    assert first == again != other and sorted(first) == sorted(other) == sorted(texts)


def test_only_a_list_of_tokens_gives_token_ranges_whatever_the_ids_look_like(tmp_path):
    tokens = "A O\nprison B-LOC\ncell I-LOC\n. O\n"
    (span,) = instances_of(tmp_path, tokens, "c.conll", words=["prison cell"])
    (row,) = instances_of(tmp_path, "id,text\ns:2-3,A cell.\n")
    assert (span.tokens, row.tokens) == ((1, 2), None)


def test_a_dwug_id_that_names_its_file_gives_the_document(tmp_path):
    rows = [f"cell\t{name}\tA cell.\t2:6\n" for name in ("fic_1975_78.txt-271-3", "u2")]
    header = "lemma\tidentifier\tcontext\tindexes_target_token\n"
    uses = instances_of(tmp_path, header + "".join(rows), "uses.csv")
    assert [use.tags.get("document") for use in uses] == ["fic_1975_78.txt", None]
