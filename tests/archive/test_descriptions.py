"""What an archive says of its creators, its licence and the paper."""

import json

import pytest
import yaml

from simpol.archive import metadata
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
    ("creator", "family", "given", "is_guess"),
    [
        ({"name": "Family, Given"}, "Family", "Given", False),
        ({"name": "Bank, Given"}, "Bank", "Given", False),
        ({"name": "First Second, Given"}, "First Second", "Given", False),
        ({"name": "Given Family"}, "Family", "Given", True),
        ({"name": "Given M. Family"}, "Family", "Given M.", True),
        ({"name": "Given van der Family"}, "van der Family", "Given", True),
        ({"name": "Given Bank", "kind": "person"}, "Bank", "Given", True),
    ],
)
def test_a_person_has_a_family_name_and_a_given_one(creator, family, given, is_guess):
    citation, record, warnings = described(creators=[creator])
    assert citation["authors"] == [{"family-names": family, "given-names": given}]
    assert record["creators"] == [{"name": f"{family}, {given}"}]
    assert ("is cited as a person" in warnings) == is_guess


@pytest.mark.parametrize(
    ("creator", "is_guess"),
    [
        ({"name": "World Bank"}, True),
        ({"name": "University of California, Berkeley"}, True),
        ({"name": "Given Either Family"}, True),
        ({"name": "Sciences Po", "kind": "institution"}, False),
    ],
)
def test_an_institution_or_a_doubtful_name_stays_whole(creator, is_guess):
    citation, record, warnings = described(creators=[creator])
    assert citation["authors"] == record["creators"] == [{"name": creator["name"]}]
    assert ("one name, not split" in warnings) == is_guess


@pytest.mark.parametrize("orcid", ["0000-0002-1825-0097", "0000-0002-1694-233X"])  # ORCID's samples
def test_any_one_wrong_digit_of_an_orcid_is_caught(orcid):
    assert has_valid_check_digit(orcid)
    for k in (k for k, char in enumerate(orcid) if char != "-"):
        for digit in set("0123456789") - {orcid[k]}:
            assert not has_valid_check_digit(orcid[:k] + digit + orcid[k + 1 :])


def test_a_config_with_a_wrong_orcid_or_a_newer_licence_loads_and_is_warned_of():
    creators = [{"name": "Family, Given", "orcid": "0000-0002-1825-0098"}]
    citation, _, warnings = described(creators=creators, license="CDLA-Permissive-2.0")
    for words in ("check digit", "Zenodo does not take", "CITATION.cff 1.2.0 does not know"):
        assert words in warnings
    assert "license" not in citation
    assert citation["license-url"] == "https://spdx.org/licenses/CDLA-Permissive-2.0.html"
    assert described(license="cc-by-4.0")[2] == ""


def test_a_creator_who_is_listed_twice_is_cited_once():
    creators = [{"name": "Family, Given"}, {"name": "Other, Given"}, {"name": "Given Family"}]
    citation, _, warnings = described(creators=creators)
    assert [author["family-names"] for author in citation["authors"]] == ["Family", "Other"]
    assert "archive.creators[2]: repeats archive.creators[0]" in warnings


def test_a_title_that_zenodo_would_drop_is_warned_of():
    assert "archive.title: Zenodo would drop 'v2'" in described(title="v2")[2]
    assert described(title="v2b")[2] == ""


def test_only_a_config_with_the_paper_says_that_it_reproduces_it():
    assert "The work reproduced" in str(described(Paper(scenario="paper")))
    assert "reproduced" not in str(described())
