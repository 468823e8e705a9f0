import json
from importlib.resources import files

import jsonschema
import pytest
from ruamel.yaml import YAML

from wordstrata.config.loading import config_from_values
from wordstrata.config.registry import known_sections
from wordstrata.core.publications import Work
from wordstrata.site.citation_file import citation_file
from wordstrata.site.citing import bibtex_entry, site_as_work

SCHEMA = json.loads(
    (files("check_jsonschema") / "builtin_schemas/vendor/citation-file-format.json").read_bytes()
)
ACME = {"name": "The ACME Consortium", "organisation": True, "affiliation": "Delft"}


def config(**keys):
    return config_from_values({"words": ["cell"], "models": ["a/b"], **keys})


def cited(papers=(), **keys):
    citation = YAML(typ="safe").load(citation_file(config(**keys), papers))
    jsonschema.validate(citation, SCHEMA, format_checker=jsonschema.FormatChecker())
    return citation


@pytest.mark.parametrize(
    ("keys", "field", "expected"),
    [
        ({"licence": "cc by 4.0"}, "license", "CC-BY-4.0"),
        ({"licence": "CDLA-Permissive-2.0"}, "message", "CDLA-Permissive-2.0"),
        ({"licence": "LicenseRef-mine"}, "message", "LicenseRef-mine"),
        ({"authors": ["A B", "B, A", "Solo", ","]}, "authors", "Solo"),
        ({"authors": [ACME]}, "authors", "'name': 'The ACME Consortium'"),
        ({"doi": "10.1002/(SICI)1<2::A>3"}, "identifiers", "1%3C2"),
        ({"url": "https://example.org/ü<%"}, "url", "%C3%BC%3C%25"),
        ({"title": ""}, "title", "Untitled"),
        *(({"title": it}, "title", it) for it in ("1e3", "089", "0o7", "no", "a\x1bb", "-.5")),
    ],
)
def test_the_citation_file_is_valid(keys, field, expected):
    assert expected in str(cited(**keys)[field])


def test_references_and_licences_fit_the_format():
    papers = [paper for section in known_sections() for paper in section.papers]
    bare = Work(key="k", authors=[], title="", details={"doi": "10.1000/<"})
    assert len(cited([*papers, bare, bare])["references"]) == len({it.key for it in papers}) + 1
    listed = (files("wordstrata.templates") / "site" / "cff-licences.txt").read_text().split()
    assert set(listed) == set(SCHEMA["definitions"]["license-enum"]["enum"])


def test_bibtex_splits_authors_only_between_them():
    work = site_as_work(config(authors=["Research AND Development", ACME, "others", "A, b, c, d"]))
    names = "Development, Research {AND} and {The ACME Consortium} and {others} and A, b, c{,} d"
    assert f"author = {{{names}}}" in bibtex_entry(work)
    assert work.names[1] == "The ACME Consortium"
