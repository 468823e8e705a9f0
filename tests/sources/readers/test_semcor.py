import re
import shutil

import pytest

from support import instances_of, load, shared_data
from wordstrata import UserError
from wordstrata.sources.spans import join_tokens

TAGFILE = """<contextfile concordance=brown>
<context filename=br-x01 paras=yes>
<p pnum=1>
<s snum=4>
<punc>``</punc>
<wf cmd=ignore pos=NNP>Acid_Works</wf>
<punc>&</punc>
<wf cmd=ignore pos=NNP>Sons</wf>
<wf cmd=done pos=VB lemma=do wnsn=1 lexsn=2:41:01::>do</wf>
<wf cmd=ignore pos=RB>n't</wf>
<wf cmd=tag pos=VB>sell</wf>
<wf cmd=done pos=NN lemma=cell wnsn=3;1 lexsn=1:06:00::;1:06:03::>cells</wf>
<punc>''</punc>
<punc>.</punc>
</s>
</p>
</context>
</contextfile>
"""
XML = '<?xml version="1.0"?>\n' + re.sub(r"=([^\s>]+)", r'="\1"', TAGFILE.replace("&", "&amp;"))


@pytest.mark.parametrize(
    "content", [TAGFILE, XML, XML.replace("\n", ""), XML.replace(' pos="', '\n  pos="')]
)
def test_tagfiles_and_xml_give_the_same_instance(tmp_path, content):
    (found,) = instances_of(tmp_path, content, "br-x01")
    assert (found.id, found.target) == ("br-x01:4:8", "cells")
    assert found.text == '"Acid Works & Sons don\'t sell cells".'
    senses = "cell%1:06:00::;cell%1:06:03::"
    assert found.tags == {"sense": senses, "pos": "NN", "document": "br-x01"}


def test_a_zip_reads_like_its_folder_and_strays_are_reported(tmp_path):
    (tmp_path / "semcor" / "tagfiles").mkdir(parents=True)
    (tmp_path / "semcor" / "tagfiles" / "br-x01.xml").write_text(XML)
    (tmp_path / "semcor" / "README").write_text("text\nA cell")
    (tmp_path / "semcor" / "logo.png").write_bytes(b"\x89PNG\r\n\x1a\n\0\0")
    shutil.make_archive(tmp_path / "packed", "zip", tmp_path, "semcor")
    corpus, notices = load(tmp_path, "packed.zip")
    assert corpus.words == load(tmp_path, "semcor")[0].words == load(tmp_path, "**/*.xml")[0].words
    assert notices == ["Ignored: a file in no known corpus format (packed.zip/semcor/logo.png)"]


def test_a_sense_without_its_lemma_is_an_error(tmp_path):
    content = TAGFILE.replace("lemma=cell ", "").replace(">cells<", ">cell<")
    with pytest.raises(UserError, match=r"br-x01, line 12: .* no lemma"):
        instances_of(tmp_path, content, "br-x01", untagged=True)


@pytest.mark.parametrize("cut_at", ["</s>", "lemma=cell", "cells</wf>"])
def test_a_truncated_file_is_an_error(tmp_path, cut_at):
    with pytest.raises(UserError, match=r"br-x01, line \d+: .*[Cc]opy it again"):
        instances_of(tmp_path, TAGFILE[: TAGFILE.index(cut_at)], "br-x01")


@pytest.mark.parametrize(
    "sentence",
    [
        ("It 's $ 5 ( 10 % ) , or so ?", "It's $5 (10%), or so?"),
        ("the boys ' \" old \" and / or ` new ' toys", "the boys' \"old\" and/or 'new' toys"),
        ("细胞 分裂 。", "细胞分裂。"),
    ],
)
def test_tokens_are_joined_with_natural_spacing(sentence):
    assert join_tokens(sentence[0].split())[0] == sentence[1]


@pytest.mark.usefixtures("long_build")
def test_all_of_semcor_gives_the_published_counts(tmp_path):
    words = ["state", "work", "cell", "interest"]
    corpus, notices = load(tmp_path, shared_data("semcor"), words, glosses=shared_data("wordnet"))
    assert [word.total for word in corpus.words] == [305, 464, 116, 147]
    assert max(corpus.words[2].label_counts("document").values()) == 48
    assert {i.target.lower() for i in corpus.words[2].instances} == {"cell", "cells"}
    senses = corpus.words[1].label_counts("sense")
    assert max(count for key, count in senses.items() if key not in corpus.glosses) == 28
    assert corpus.glosses["work%2:41:00::"] == "be employed"
    assert notices == []
