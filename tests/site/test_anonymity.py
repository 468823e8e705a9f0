"""An anonymous site names nobody, or is refused."""

import csv
import json
import re
import unicodedata

import pytest

import wordstrata
from small_study import write_small_study
from support import read_table, snapshot, write_config, write_table
from wordstrata import UserError
from wordstrata.annotation.assignments import Team
from wordstrata.commands.figures import write_figures
from wordstrata.commands.merge import merge
from wordstrata.commands.packet import write_packet, write_team_packets
from wordstrata.config.loading import load_config
from wordstrata.core.records import Instance, Place
from wordstrata.core.roles import BY_NAME
from wordstrata.site.name_search import refuse_names_among

SENTENCE = "Yesterday evening Ann O'Lee put the cell down"


def with_raters(number, row):
    text = {"text": SENTENCE} if number == 3 else {}
    return row | text | {"first_rater": "Ann O'Lee", "worker_id": "A3XQ77ZK"}


def study(folder, **keys):
    decision = {
        "annotator": "Jürgen Müllerson", "word": "cell", "id": "r0", "tag": "sense", "label": "a",
        "fingerprint": Instance("r0", "A cell number 0", 2, 6, {}).fingerprint,
        "action": "change", "new_label": "b", "format": "wordstrata-decisions-1",
    }  # fmt: skip
    file = write_table(folder / "jurgen.csv", [decision])
    file.write_bytes(file.read_text("utf-8").encode("cp1252"))
    given = {"anonymous": True, "authors": ["Ada Quill"], "review": {"decisions": [file.name]}}
    return write_small_study(folder, with_raters, **given | keys)


def test_notices_and_raters_columns_name_nobody(tmp_path):
    site = wordstrata.build(study(tmp_path), tmp_path / "site").parent
    everything = b"".join(snapshot(site).values()).decode(errors="replace")
    assert "cp1252" in everything and "Yesterday evening Ann" in everything
    assert not [it for it in ("rgen", "llerson", "A3XQ77ZK", "Quill") if it in everything]
    write_packet(load_config(tmp_path / "config.toml"), tmp_path / "packet.html")


@pytest.mark.parametrize("output", ["site", "site.zip"])
def test_a_name_is_refused_with_its_place_and_the_output_stays(tmp_path, output):
    wordstrata.build(study(tmp_path), tmp_path / "out" / output)
    before = snapshot(tmp_path / "out")
    corpus = {"path": "corpus.csv", "credit": "Labels by Ann O'Lee"}
    config = study(tmp_path, title="Ada Quill", abstract="To Jürgen Müllerson", corpus=corpus)
    with pytest.raises(UserError) as refusal:
        wordstrata.build(config, tmp_path / "out" / output)
    for name, key in (("Quill", "title"), ("Müllerson", "abstract"), ("Lee", "corpus.credit")):
        assert re.search(
            f"{name}. comes from the key {key}, and is in [^;]*config", str(refusal.value)
        )
    assert "instances.jsonl" not in str(refusal.value)
    assert snapshot(tmp_path / "out") == before


def with_source(number, row):
    return row | {"source": "Quill, Ada" if number % 2 else "web"}


@pytest.mark.usefixtures("long_build")
def test_a_name_in_a_tag_is_refused_unless_it_is_allowed(tmp_path):
    keys = {"anonymous": True, "authors": ["Ada Quill", "Bo Unseen"]}
    config = write_small_study(tmp_path, with_source, **keys)
    with pytest.raises(UserError, match=r"comes from the tag 'source', and is in .*allowed_names"):
        wordstrata.build(config, tmp_path / "site")
    with pytest.raises(UserError, match=r"'Ada Quill' comes from the tag 'source'.*\.json"):
        write_figures(
            load_config(config, ["matrices.bars=[source]"]), tmp_path / "figures", ["layer 1"]
        )
    assert not (tmp_path / "site").exists() and not (tmp_path / "figures").exists()
    allowed = ['allowed_names=["quill, ada", "Bo Unseen"]']
    site = wordstrata.build(config, tmp_path / "site", overrides=allowed).parent
    everything = b"".join(snapshot(site).values())
    assert b"Quill, Ada" in everything and b"Unseen" not in everything


def test_a_packet_may_name_only_its_own_annotator(tmp_path):
    config = load_config(study(tmp_path, title="For Ann O'Lee"))
    with pytest.raises(UserError, match=r"packet\.html"):
        write_packet(config, tmp_path / "packet.html")
    with pytest.raises(UserError, match=r"is in Other\.html\."):
        write_team_packets(config, Team(["Ann O'Lee", "Other"], 0), tmp_path / "mail")
    assert not (tmp_path / "packet.html").exists() and not (tmp_path / "mail").exists()


def test_merge_numbers_the_annotators_and_still_knows_their_corrections(tmp_path):
    config, merged = study(tmp_path, review={}), tmp_path / "merged"
    first = tmp_path / "jurgen.csv"
    row = next(csv.DictReader(first.read_text("cp1252").splitlines())) | {
        "annotator": "Zelda Zed",
        "action": "keep",
        "new_label": "",
    }
    second = write_table(tmp_path / "zelda.csv", [row])
    merge(load_config(config), [first], merged)
    assert re.fullmatch(r"Annotator \d{6}", read_table(merged / "corrections.csv")[0]["annotators"])
    written = snapshot(merged)
    carrying = load_config(config, ["corpus.corrections=merged/corrections.csv"])
    result = merge(carrying, [first, second], merged)
    assert result.corrections == [] and "Zelda Zed is Annotator 2" in str(result.notices)
    assert '"annotator":"Annotator 2"' in (merged / "adjudicate.html").read_text("utf-8")
    for path, content in (*written.items(), *snapshot(merged).items()):
        assert not re.search(b"(?i)zelda|jurgen|llerson", content), path
    write_table(second, [row | {"comment": "Jürgen Müllerson is wrong"}])
    with pytest.raises(UserError, match=r"is in adjudicate\.html, changes\.csv"):
        merge(carrying, [first, second], merged)


@pytest.mark.parametrize(
    ("name", "content", "is_found"),
    [
        ("Ann O'Lee", "<p>Ann O&#39;Lee</p>", True),
        ("Ann O'Lee", "O'LEE, ANN", True),
        ("Ann O'Lee", "Joann O'Lee met Ann O'Leery", False),
        ("Ann O'Lee", json.dumps(SENTENCE.partition("cell")), False),
        ("Ann O'Lee", "… Ann O'Lee put the <mark>cell</mark> down", False),
        ("Ann O'Lee", f"{SENTENCE}. Checked by Ann O'Lee.", True),
        ("van Quill, Ada", "ada_van_quill.csv", True),
        ("Jürgen Müllerson", json.dumps("by\nJürgen\nMüllerson"), True),
        ("Jürgen Müllerson", unicodedata.normalize("NFD", "Jürgen Müllerson"), True),
        ("王伟", "感谢王伟的帮助", True),
        ("Mark", "a mark", False),
        ("Mark", "Ask Mark", True),
        ("Second", "a second look", False),
        ("Jürgen", "from-jürgen.csv", True),
        ("Ada Q. Quill", "by Ada Quill", True),
        ("Ada Quill", "by Ada Q. Quill", True),
        ("Ada Quill", "github.com/adaquill", True),
        ("José Müller", "Jose Muller", True),
        ("José Müller", "MUELLER, JOSE", True),
        ("Wei Liu", "Liu et al. (2019), and the words liu and wei", False),
        ("7", "layer 7", False),
        ("annotator_1", "Annotator 1", False),
    ],
)
def test_whole_names_are_found_outside_sentences(tmp_path, name, content, is_found):
    assert (f"{name!r} is in page.html" in refusal(tmp_path, name, content)) == is_found


def refusal(folder, name, page, file="corpus.csv", tag="web", **keys):
    """The message with which a page is refused, if it is."""
    (folder / "page").write_text(page, "utf-8")
    config = load_config(write_config(folder, models=["a/b"], anonymous=True, **keys))
    uses = [Instance("r0", SENTENCE, 36, 40, {"source": tag}, Place(file))]
    try:
        refuse_names_among([name], config, uses, {"page.html": folder / "page"})
    except UserError as error:
        return str(error)
    return ""


@pytest.mark.parametrize(
    ("name", "place", "text", "is_found"),
    [
        ("Ada Quill", "title", "After Quill et al.", True),
        ("Ada Quill", "file", "quill_thesis.csv", True),
        ("Ada Quill", "tag", "A. Quill", True),
        ("Jürgen Müllerson", "title", "See example.org/jmullerson2", True),
        ("müllerson", "tag", "ask MÜLLERSON", True),
        ("Ada Long", "title", "A long look", False),
        ("Ada Long", "tag", "long", False),
        ("Ada Cell", "title", "Cell and its senses", False),
        ("Ada Cell", "file", "cell.csv", False),
        ("Ada Cell", "title", "After Cell et al.", True),
        ("Ada Cell", "tag", "A. Cell", True),
        ("Bo Lee", "tag", "Ann O'Lee put", False),
    ],
)
def test_a_family_name_is_found_in_the_users_own_texts(tmp_path, name, place, text, is_found):
    message = refusal(tmp_path, name, text, **{place: text})
    assert bool(re.search(f"comes from .*{place}.*page.html", message)) == bool(message) == is_found
    assert not refusal(tmp_path, name, text, **{place: text}, allowed_names=name.split()[-1:])


def test_a_family_name_in_a_local_folder_is_not_published(tmp_path):
    corpus = {"path": "/Users/Liu/corpus.csv"}
    assert not refusal(tmp_path, "Wei Liu", "Liu et al. (2019)", corpus=corpus)


def test_annotators_tags_are_told_from_others():
    theirs = ["first_rater", "WorkerId", "coder2", "checkedBy", "judge_1", "annotator", "username"]
    theirs += ["created_by", "updatedBy", "assignee"]
    others = [
        "modified_by",
        "encoder",
        "generator",
        "crater",
        "judgement",
        "genre",
        "user",
        "rating",
    ]
    assert list(filter(BY_NAME.names_annotators, theirs + others)) == theirs
