"""An upload keeps what the user entered on the site, and reports no edit that nobody made."""

import copy
import json

import pytest

from tests.archive import site_rules

ENTERED = {
    "additional_titles": [{"title": "A subtitle", "type": {"id": "subtitle"}}],
    "additional_descriptions": [{"description": "More", "type": {"id": "technical-info"}}],
    "copyright": "The depositor",
    "dates": [{"date": "2020-01-02", "type": {"id": "created"}}],
    "funding": [
        {"funder": {"id": "00k4n6c32"}},
        {"funder": {"name": "A fund"}, "award": {"number": "7", "title": {"en": "A grant"}}},
    ],
    "subjects": [{"id": "euroscivoc:97"}, {"subject": "wealth"}],
    "publication_date": "2020-01-02",
    "resource_type": {"id": "dataset"},
}


def says_nothing_of_edits(output):
    return not any(word in output for word in ("warning", "kept", "keeps its own"))


def test_every_other_field_stays_while_the_config_changes(upload, server):
    upload(0)
    draft = server.versions["1"]
    draft.metadata |= ENTERED
    article = {"identifier": "10.1000/182", "scheme": "doi", "relation_type": {"id": "documents"}}
    draft.metadata["related_identifiers"].append(article)
    draft.custom_fields = {"code:codeRepository": "https://a.invalid"}
    draft.access = {"record": "public", "files": "restricted"}
    draft.files["appendix.pdf"], draft.preview = b"mine", upload.path.name
    expected = copy.deepcopy(draft)

    upload.revise(title="Revised", license="CC0-1.0")
    expected.metadata |= {"title": "Revised", "rights": [{"id": "cc0-1.0"}]}
    expected.files |= upload.only_the_zip
    server.faults["content"] = [(400, {})]
    upload(1)
    assert says_nothing_of_edits(upload(0))
    assert draft == expected


def add_an_affiliation(metadata):
    metadata["creators"][0]["affiliations"].append({"id": "01ggx4157"})


def split_the_name_otherwise(metadata):
    names = {"family_name": "M. Family", "given_name": "Given", "name": "M. Family, Given"}
    metadata["creators"][0]["person_or_org"] |= names


@pytest.mark.parametrize(
    ("edit", "is_contradiction"),
    [
        (lambda metadata: metadata.update(title="Typed on the site"), True),
        (lambda metadata: metadata.update(description="<p>Typed on the site</p>"), True),
        (lambda metadata: metadata.update(rights=[{"title": {"en": "My own terms"}}]), True),
        (lambda metadata: metadata["creators"].reverse(), True),
        (split_the_name_otherwise, True),
        (add_an_affiliation, False),
        (lambda metadata: metadata["creators"][0].update(role={"id": "editor"}), False),
        (lambda metadata: metadata["rights"].append({"id": "cc-by-4.0"}), False),
    ],
)
def test_an_edit_to_one_of_the_configs_fields_stays(upload, server, edit, is_contradiction):
    upload(0)
    edit(server.versions["1"].metadata)
    entered = copy.deepcopy(server.versions["1"].metadata)
    for _ in range(2):
        upload.revise()
        assert ("the site and the config differ" in upload(0)) == is_contradiction
        assert server.versions["1"].metadata == entered

    server.publish("1")
    upload(0, "--new-version")
    for key in ("title", "description", "creators", "rights"):
        assert server.versions["2"].metadata[key] == entered[key]


def test_emptying_a_field_on_the_site_gives_it_back_to_the_config(upload, server):
    upload(0)
    server.versions["1"].metadata["title"] = "Typed on the site"
    upload.revise(title="Revised")
    assert "empty that field on the site" in upload(0)
    assert server.versions["1"].metadata.pop("title") == "Typed on the site"
    for title in ("Revised", "Revised again"):
        upload.revise(title=title)
        assert says_nothing_of_edits(upload(0))
        assert server.versions["1"].metadata["title"] == title


def test_saving_the_sites_form_is_no_edit(upload, server):
    upload(0)
    metadata = server.versions["1"].metadata
    as_its_editor_writes = metadata["description"].replace("</p><p>", "</p>\n<p>")
    metadata["description"] = as_its_editor_writes.replace("á", "&aacute;")
    upload.revise(description="Revised")
    assert says_nothing_of_edits(upload(0))
    assert server.versions["1"].metadata["description"].startswith("<p>Revised</p>")


def test_an_unfinished_entry_on_the_site_stops_nothing(upload, server):
    upload(0)
    server.versions["1"].metadata["dates"] = [{"date": "2020"}]
    assert "mended on the site: metadata.dates.0.type" in upload(0)
    assert server.versions["1"].metadata["dates"] == [{"date": "2020"}]


def test_a_value_that_the_server_no_longer_takes_is_saved_in_the_note(upload, server):
    upload(0)
    server.versions["1"].metadata["version"] = "Typed on the site"
    objection = {"field": "metadata.version", "messages": ["Not valid."]}
    server.faults["metadata"] = [(200, {"errors": [objection]})]
    assert f"is kept in {upload.note}" in upload(0)
    assert "Typed on the site" in upload.note.read_text()


def test_a_note_of_the_first_release_is_continued(upload, server):
    number = server.add(metadata={"subjects": [{"subject": "wealth"}]})
    upload.write_note(id=number, bucket=f"{server.url}/api/files/1", page=f"{server.url}/deposit/1")
    assert "Continuing" in upload(0)
    assert server.versions[number].metadata["subjects"] == [{"subject": "wealth"}]
    assert server.versions[number].files == upload.only_the_zip


@pytest.mark.parametrize("options", [[], ["--new-version"]])
def test_a_note_of_the_second_release_tells_what_that_release_wrote(upload, server, options):
    """The deposit API respelt names and licences, and took an institution for a person."""
    names = [("M. Family", "Given"), ("Suite", "Test")]
    people = [{"type": "personal", "family_name": a, "given_name": b} for a, b in names]
    creators = [{"person_or_org": who} for who in people]
    fields = {"title": "Old", "description": "<p>Old</p>"}
    metadata, _ = site_rules.saved(fields | {"creators": creators, "rights": [{"id": "mit"}]})
    number = server.add(metadata=metadata)
    creators = [{"name": ", ".join(name), "affiliation": None} for name in names]
    as_left = fields | {"creators": creators, "license": "mit-license"}
    as_left["related_identifiers"] = [{"identifier": "10.1000/182"}]  # a relation it could not show
    upload.write_note(id=number, page="", inherited=[], as_left=as_left, replaced=[{"title": "A"}])
    if options:
        server.publish(number)

    upload.revise(title="Revised", license="CC-BY-4.0")
    assert says_nothing_of_edits(upload(0, *options))
    metadata = server.versions[str(server.created)].metadata
    assert (metadata["title"], metadata["rights"]) == ("Revised", [{"id": "cc-by-4.0"}])
    assert metadata["creators"][1]["person_or_org"]["type"] == "organizational"
    (entry,) = json.loads(upload.note.read_text()).values()
    assert entry["replaced"] == [{"title": "A"}]
