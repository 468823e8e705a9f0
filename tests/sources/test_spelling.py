import unicodedata

import pytest

from support import instances_of
from wordstrata.core.records import Notices
from wordstrata.sources.files.finding import single_file
from wordstrata.sources.files.text import read_text
from wordstrata.sources.spans import find_forms


@pytest.mark.parametrize(
    ("word", "text", "found"),
    [
        ("kır", "Kır, KIR, kir, KİR", ["Kır", "KIR"]),
        ("kir", "Kır, KIR, kir, KİR", ["kir", "KİR"]),
        ("Işık", "ışık IŞIK işik", ["ışık", "IŞIK"]),
        ("it", "It was Erdoğan in İzmir", ["It"]),
        ("iç", unicodedata.normalize("NFD", "İç"), ["I\u0307c\u0327"]),
        (
            "bank",
            "ba\u00adnk b\u200bank em\u2060bank bank\u200ding \u200ebank",
            ["ba\u00adnk", "b\u200bank", "bank"],
        ),
        ("l’eau", "L'eau, l’eau", ["L'eau", "l’eau"]),
        ("ＰＣ", "pcとＰＣとＰＣＲ", ["pc", "ＰＣ"]),
        ("ガス", "ｶﾞｽとｶｽとｶﾞｽﾞ", ["ｶﾞｽ"]),
        ("कम", "कमी कम कमरा", ["कम"]),
        ("คน", "โคน คนา คนี้ มีคนมา", ["คน"]),
        ("배", "배우가 담배를 배에서는 배입니다 배", ["배"] * 3),
    ],
)
def test_a_word_is_found_as_its_script_writes_it(word, text, found):
    assert [text[slice(*span)] for span in find_forms(text, [word])] == found


@pytest.mark.parametrize(
    ("word", "form"),
    [("kır", "KIR"), ("iç", "İç"), ("it's", "It’s"), ("pc", "ＰＣ"), ("ab", "a\u00adb")],
)
def test_a_token_matches_and_stays_as_written(tmp_path, word, form):
    (found,) = instances_of(tmp_path, f"kir X\n{form} X\n", "c.conll", words=[word])
    assert found.target == form


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("电脑感染病毒。", "gbk"),
        ("사과가 바구니에 가득하다", "cp949"),
        ("這種病毒可以通過空氣傳播。", "cp950"),
        ("会社のパソコンが動かない。", "cp932"),
        ("会社のパソコンが動かない。", "euc_jp"),
        ("Он положил деньги в банк на берегу реки.", "cp1251"),
        ("«Été» à São João, it’s “fine”", "cp1252"),
    ],
)
def test_a_short_file_in_a_code_page_is_read(tmp_path, text, encoding):
    (tmp_path / "a").write_text(text, encoding)
    assert read_text(single_file(tmp_path / "a", "a")) == text


def test_the_example_of_a_guessed_encoding_has_a_letter_in_doubt(tmp_path):
    (tmp_path / "a").write_text("«bank» café;břeh\n", "cp1250")
    notices = Notices()
    read_text(single_file(tmp_path / "a", "a"), notices)
    assert "'břeh'" in notices.all()[0].message
