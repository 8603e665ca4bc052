"""A first upload, and each way in which it can fail."""

import json
import shutil

import pytest

import simpol
from simpol.archive import zenodo
from simpol.errors import ConfigError
from tests.archive import zips
from tests.archive.server import TOKEN, serving
from tests.released.stored import stored


def test_a_draft_is_made_and_never_published(upload, server):
    output = upload(0)
    draft = server.versions["1"]
    assert (draft.files, draft.is_published) == (upload.only_the_zip, False)
    assert draft.metadata["title"] == "The household's <b>wealth</b> & more"
    assert (draft.metadata["rights"], draft.metadata["publisher"]) == ([{"id": "mit"}], "Zenodo")
    person, institution = draft.metadata["creators"]
    assert person["person_or_org"]["given_name"] == "Given M."
    assert person["person_or_org"]["identifiers"][0]["identifier"] == "0000-0002-1825-0097"
    assert institution == {"person_or_org": {"type": "organizational", "name": "Test Suite"}}
    assert all(words in output for words in ("checksum matches", f"{server.url}/uploads/1", "100%"))
    assert "warning" not in output
    assert server.agents == {f"simpol/{simpol.__version__}"}


def test_an_archive_of_this_version_and_one_of_the_last_release_go_up(upload, server, finished):
    for number, archive in (("1", finished / "replication.zip"), ("2", stored("0.2.0"))):
        upload.note.unlink(missing_ok=True)
        shutil.copy(archive, upload.path)
        assert "warning" not in upload(0)
        assert server.versions[number].files == upload.only_the_zip
        title = json.loads(zips.members(archive)[".zenodo.json"])["title"]
        assert server.versions[number].metadata["title"] == title


def test_the_doi_is_printed_as_the_server_reserved_it_or_not_at_all(upload, server):
    server.faults["reserve"] = [(403, {})]
    assert "DOI" not in upload(0)
    assert "10.5281/zenodo.1, which will resolve" in upload(0)
    server.prefix = "10.5072"
    upload.note.unlink()
    for _ in range(2):
        assert "10.5072/zenodo.2, which is only a test" in upload(0)
    theirs = server.versions["2"].pids["doi"] = {"identifier": "10.1/x", "provider": "external"}
    assert "DOI" not in upload(0)
    assert server.versions["2"].pids["doi"] == theirs


def test_resets_rate_limits_and_server_errors_are_retried(upload, server, waits):
    server.faults["create"] = [(429, {}, {"Retry-After": "7"})]
    server.faults["content"] = ["reset", (502, {})]
    server.faults["metadata"] = [(503, {}, {"Retry-After": "Wed, 21 Oct 2015 07:28:00 GMT"})]
    upload(0)
    assert waits == [7, 0.5, 1, 0.5]
    assert server.versions["1"].files == upload.only_the_zip


@pytest.mark.parametrize(("fault", "drafts"), [("lost", 1), ("reset", 0), ((503, {}), 0)])
def test_a_request_that_may_have_made_a_record_is_not_repeated(upload, server, fault, drafts):
    server.faults["create"] = [fault]
    assert "delete any empty draft on the site" in upload(1)
    assert server.created == drafts
    upload(0)
    assert server.versions[str(drafts + 1)].files == upload.only_the_zip


def test_retries_end_and_a_second_try_continues_the_draft(upload, server):
    server.faults["content"] = [(500, {})] * zenodo.ATTEMPTS
    assert "gave up" in upload(1)
    assert "Continuing" in upload(0)
    assert server.created == 1
    assert "Uploading" not in upload(0)  # the same bytes are there
    server.versions.clear()
    assert "That draft is gone" in upload(0)
    assert list(server.versions) == ["2"]


@pytest.mark.parametrize(
    ("step", "fault", "status", "words"),
    [
        ("create", (429, {}, {"Retry-After": "3600"}), 1, "a wait of 3600 s"),
        ("create", (201, {}), 1, "names no draft"),
        ("create", (307, {}, {"Location": "/elsewhere"}), 1, "answered 307"),
        ("commit", (200, {"checksum": "md5:00", "status": "completed"}), 1, "checksum is 00"),
        ("commit", (200, {}), 0, "no checksum came back"),
        (
            "metadata",
            (400, {"message": "Invalid", "errors": [{"field": "access", "messages": ["Unknown"]}]}),
            1,
            "400: Invalid access: Unknown",
        ),
        (
            "metadata",
            (200, {"errors": [{"field": "metadata.creators.0", "messages": ["Too long."]}]}),
            1,
            "metadata.creators.0: Too long.",
        ),
        (
            "metadata",
            (200, {"errors": [{"field": "metadata.rights", "severity": "info"}]}),
            0,
            "is not published",
        ),
    ],
)
def test_other_answers_are_explained_and_not_retried(
    upload, server, waits, step, fault, status, words
):
    server.faults[step] = [fault]
    assert words in upload(status)
    assert not waits


def test_a_wrong_token_shows_the_servers_message(upload, monkeypatch):
    monkeypatch.setenv("ZENODO_TOKEN", "a-token-that-is-wrong")
    assert "401: Not authorised: Bearer [token]" in upload(1)


def test_the_token_does_not_follow_a_redirect_to_another_server(upload, server):
    with serving() as other:
        server.faults["draft_files"] = [(302, {}, {"Location": f"{other.url}/api/records/1"})]
        assert "the token is not sent there" in upload(1)
        assert not other.requests


@pytest.mark.parametrize(
    "url", ["http://zenodo.invalid", "ftp://127.0.0.1", "https://a:b@zenodo.invalid", "x"]
)
def test_an_unsafe_address_is_refused_before_any_connection(url):
    with pytest.raises(ConfigError, match="--url"):
        zenodo.Zenodo(url, TOKEN)


def test_nothing_is_sent_without_a_token_a_creator_and_a_sound_archive(upload, server, monkeypatch):
    monkeypatch.delenv("ZENODO_TOKEN")
    assert "ZENODO_TOKEN" in upload(2)
    zips.write(upload.path, zips.members(upload.path) | {".zenodo.json": b"{}"})
    assert "altered: .zenodo.json" in upload(1)
    upload.revise(creators=[])
    assert "archive.creators" in upload(2)
    assert not server.requests


@pytest.mark.parametrize(
    ("archive", "words"),
    [
        ({"creators": [{"name": "x", "orcid": "0000-0000-0000-0000"}]}, "fails its check digit"),
        ({"title": "v2"}, "at least three characters"),
        ({"title": "v\u200b2"}, "at least three characters"),
    ],
)
def test_nothing_is_sent_that_zenodo_would_refuse_or_drop(upload, server, archive, words):
    upload.revise(**archive)
    assert words in upload(2)
    assert not server.requests


def test_nothing_is_sent_under_a_licence_that_the_server_does_not_know(upload, server):
    upload.revise(license="CC-BY-3.0-IGO")
    assert f"{server.url}/api does not take cc-by-3.0-igo" in upload(2)
    assert [step for step, _ in server.requests] == ["licence"]


@pytest.mark.parametrize(
    ("licence", "sent"),
    [("EUPL-1.1", "eupl-1.1"), ("LGPL-3.0", "lgpl-3.0-only"), ("GPL-3.0", "gpl-3.0-only")],
)
def test_any_licence_that_the_server_knows_is_sent_under_its_name(upload, server, licence, sent):
    upload.revise(license=licence)
    upload(0)
    assert server.versions["1"].metadata["rights"] == [{"id": sent}]
