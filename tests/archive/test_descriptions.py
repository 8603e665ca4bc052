"""What an archive says of its creators, its licence and the paper."""

import json

import pytest
import yaml

from simpol.archive import licences, metadata
from simpol.archive.creators import has_valid_check_digit
from simpol.config.project import Archive, Paper, Project


def described(paper=None, **archive):
    project = Project(0, {}, paper=paper, archive=Archive(**archive))
    warnings = "\n".join(metadata.deposit_warnings(project))
    return (
        yaml.safe_load(metadata.citation(project)),
        json.loads(metadata.zenodo(project)),
        warnings,
    )


@pytest.mark.parametrize(
    ("creator", "author", "reading"),
    [
        ({"name": "Bank, Given M."}, {"family-names": "Bank", "given-names": "Given M."}, None),
        (
            {"name": "van Family,Given"},
            {"family-names": "van Family", "given-names": "Given"},
            None,
        ),
        ({"name": "Family", "kind": "person"}, {"family-names": "Family"}, None),
        ({"name": "A Family", "kind": "person"}, {"family-names": "A Family"}, "a person's"),
        ({"name": "World Bank"}, {"name": "World Bank"}, "an institution's"),
        ({"name": "A College, Town", "kind": "institution"}, {"name": "A College, Town"}, None),
    ],
)
def test_a_name_is_split_at_its_comma_or_else_cited_whole(creator, author, reading):
    citation, record, warnings = described(creators=[creator])
    assert citation["authors"] == [author]
    assert record["creators"] == [{"name": creator["name"]}]
    assert f"is cited whole, as {reading}" in warnings if reading else not warnings


def test_whoever_has_an_orcid_is_a_person():
    citation, _, warnings = described(creators=[{"name": "A B", "orcid": "0000-0002-1825-0097"}])
    assert citation["authors"][0]["family-names"] == "A B"
    assert "as a person's family name" in warnings


@pytest.mark.parametrize("orcid", ["0000-0002-1825-0097", "0000-0002-1694-233X"])  # ORCID's samples
def test_any_one_wrong_digit_of_an_orcid_is_caught(orcid):
    assert has_valid_check_digit(orcid)
    for k in (k for k, char in enumerate(orcid) if char != "-"):
        for digit in set("0123456789") - {orcid[k]}:
            assert not has_valid_check_digit(orcid[:k] + digit + orcid[k + 1 :])


def test_a_config_with_a_wrong_orcid_or_a_newer_licence_loads_and_is_warned_of():
    creators = [{"name": "Family, Given", "orcid": "0000-0002-1825-0098"}]
    citation, _, warnings = described(creators=creators, license="CDLA-Permissive-2.0")
    for words in ("check digit", "if Zenodo does not take it", "CITATION.cff gives the address"):
        assert words in warnings
    assert "license" not in citation
    assert citation["license-url"] == "https://spdx.org/licenses/CDLA-Permissive-2.0.html"


@pytest.mark.parametrize("licence", licences.USUAL)
def test_a_usual_licence_is_cited_by_name_however_the_config_writes_it(licence):
    citation, _, warnings = described(license=licence.lower())
    assert (citation["license"], warnings) == (licence, "")


def test_a_creator_who_is_listed_twice_is_cited_once():
    creators = [{"name": "Family, Given"}, {"name": "Given, Family"}, {"name": "Given Family"}]
    citation, _, warnings = described(creators=creators)
    assert [author["family-names"] for author in citation["authors"]] == ["Family", "Given"]
    assert "archive.creators[2]: repeats archive.creators[0]" in warnings


def test_a_title_that_zenodo_would_drop_is_warned_of():
    assert "archive.title: Zenodo would drop 'v2'" in described(title="v2")[2]
    assert described(title="v2b")[2] == ""


def test_only_a_config_with_the_paper_says_that_it_reproduces_it():
    assert "The work reproduced" in str(described(Paper(scenario="paper")))
    assert "reproduced" not in str(described())
