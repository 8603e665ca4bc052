"""Uploads over real HTTP, to a server that the tests start. None reaches the real service."""

import copy
import json
import shutil
import threading
from contextlib import contextmanager

import pytest

import simpol
from simpol.archive import zenodo
from simpol.cli import main
from simpol.errors import ConfigError
from tests.archive import zips
from tests.archive.server import TOKEN, Server


@contextmanager
def serving():
    with Server() as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def server():
    with serving() as server:
        yield server


@pytest.fixture
def waits(monkeypatch):
    monkeypatch.setattr(zenodo.time, "sleep", (waited := []).append)
    return waited


@pytest.fixture
def upload(finished, server, waits, tmp_path, monkeypatch, capsys):
    def upload(status, *options):
        assert main(["upload", *options, str(upload.path), "--url", server.url]) == status
        output = "".join(capsys.readouterr())
        kept = [path.read_text() for path in tmp_path.glob("*.json")]
        assert "a-token" not in output + str(server.requests) + str(kept)
        return output

    upload.path = shutil.copy(finished / "replication.zip", tmp_path / "my run.zip")
    monkeypatch.setenv("ZENODO_TOKEN", f"{TOKEN}\n")
    return upload


def test_a_draft_is_made_and_never_published(upload, server):
    output = upload(0)
    assert [step for step, _ in server.requests] == ["create", "file", "metadata"]
    assert server.drafts["1"]["files"] == {"my%20run.zip": upload.path.read_bytes()}
    assert server.drafts["1"]["metadata"]["title"] == "A <b>test</b> & more"
    assert all(words in output for words in ("checksum matches", f"{server.url}/deposit/1", "100%"))
    assert "10.5281/zenodo.1" in output
    assert server.agents == {f"simpol/{simpol.__version__}"}


def test_resets_rate_limits_and_server_errors_are_retried(upload, server, waits):
    server.faults["create"] = [(429, {}, {"Retry-After": "7"})]
    server.faults["file"] = ["reset", (502, {})]
    server.faults["metadata"] = [(503, {}, {"Retry-After": "Wed, 21 Oct 2015 07:28:00 GMT"})]
    upload(0)
    assert waits == [7, 0.5, 1, 0.5]
    assert server.drafts["1"]["files"]["my%20run.zip"] == upload.path.read_bytes()


def test_retries_end_and_a_second_try_continues_the_draft(upload, server):
    server.faults["file"] = [(500, {})] * zenodo.ATTEMPTS
    assert "gave up" in upload(1)
    assert "Continuing" in upload(0)
    assert server.created == 1
    server.drafts.clear()
    assert "That draft is gone" in upload(0)
    assert list(server.drafts) == ["2"]


@pytest.mark.parametrize(
    ("step", "fault", "status", "words"),
    [
        ("create", (429, {}, {"Retry-After": "3600"}), 1, "a wait of 3600 s"),
        ("create", (201, {}), 1, "names no draft"),
        ("create", (307, {}, {"Location": "/elsewhere"}), 1, "answered 307"),
        ("file", (201, {"checksum": "md5:00"}), 1, "checksum is 00"),
        ("file", (201, {}), 0, "no checksum came back"),
        (
            "metadata",
            (400, {"message": "Invalid", "errors": [{"field": "license", "message": "Unknown"}]}),
            1,
            "400: Invalid license: Unknown",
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


def test_the_token_does_not_follow_a_link_to_another_server(upload, server):
    with serving() as other:
        server.bucket_host = other.url
        assert "the token is not sent there" in upload(1)
        assert not other.requests


@pytest.mark.parametrize(
    "url", ["http://zenodo.invalid", "ftp://127.0.0.1", "https://a:b@zenodo.invalid", "x"]
)
def test_an_unsafe_address_is_refused_before_any_connection(url):
    with pytest.raises(ConfigError, match="--url"):
        zenodo.Zenodo(url, TOKEN)


def test_nothing_is_sent_without_a_token_a_creator_and_a_sound_archive(upload, server, monkeypatch):
    files = zips.members(upload.path)
    monkeypatch.delenv("ZENODO_TOKEN")
    assert "ZENODO_TOKEN" in upload(2)
    files[".zenodo.json"] = json.dumps({"creators": []}).encode()
    zips.write(upload.path, files)
    assert "altered: .zenodo.json" in upload(1)
    zips.write(upload.path, files, redo_checksums=True)
    assert "archive.creators" in upload(2)
    assert not server.requests


def revise(path, **metadata):
    files = zips.members(path)
    record = json.loads(files[".zenodo.json"]) | metadata
    zips.write(path, files | {".zenodo.json": json.dumps(record).encode()}, redo_checksums=True)


def test_continuing_a_draft_keeps_what_was_added_on_the_site(upload, server):
    upload(0)
    site = server.drafts["1"]["metadata"]
    article = {"identifier": "10.1000/182", "relation": "isSupplementTo"}
    site["related_identifiers"] = [site["related_identifiers"][0] | {"scheme": "doi"}, article]
    site |= {"keywords": ["wealth"], "access_right": "restricted", "publication_date": "2020-01-02"}
    expected = site | {"title": "Revised"}
    site["description"] = "Typed on the site"
    revise(upload.path, title="Revised")
    assert "the site's are replaced: description." in upload(0)
    assert server.drafts["1"]["metadata"] == expected
    assert "Typed on the site" in upload.path.with_suffix(".zip.draft.json").read_text()


def test_a_note_of_the_first_release_is_continued(upload, server):
    number = server.create(metadata={"keywords": ["wealth"]})
    entry = {"id": number, "bucket": f"{server.url}/api/files/1", "page": f"{server.url}/deposit/1"}
    upload.path.with_suffix(".zip.draft.json").write_text(json.dumps({f"{server.url}/api": entry}))
    assert "Continuing" in upload(0)
    assert server.drafts[number]["metadata"]["keywords"] == ["wealth"]


@pytest.mark.parametrize(
    "record", [[], ["1"], ["10.5281/zenodo.1"], ["https://a.invalid/records/1"]]
)
def test_after_publication_a_revision_is_a_new_draft_with_only_the_new_zip(upload, server, record):
    upload(0)
    first = server.drafts["1"]
    first["files"]["older.zip"] = b"older"
    first["metadata"] |= {"keywords": ["wealth"], "publication_date": "2020-01-02"}
    server.publish("1")
    published = copy.deepcopy(first)
    assert all(words in upload(1) for words in ("is published", "--new-version"))

    revise(upload.path, title="Revised")
    server.faults["file"] = [(500, {})] * zenodo.ATTEMPTS
    assert "continues the draft" in upload(1, "--new-version", *record)
    assert "10.5281/zenodo.2" in upload(0, "--new-version", *record)
    assert (server.drafts["1"], server.created) == (published, 2)
    second = server.drafts["2"]
    assert second["files"] == {"my%20run.zip": upload.path.read_bytes()}
    assert (second["metadata"]["title"], second["metadata"]["keywords"]) == ("Revised", ["wealth"])
    assert second["metadata"]["publication_date"] > "2021"
    assert "doi" not in second["metadata"]
    assert not second["submitted"]

    server.publish("2")
    upload(0, "--new-version")
    assert server.drafts["3"]["follows"] == "2"


def test_a_file_that_the_user_revised_in_the_new_draft_stays(upload, server):
    upload(0)
    server.drafts["1"]["files"]["appendix.pdf"] = b"first"
    server.publish("1")
    server.create(follows="1", files={"appendix.pdf": b"revised"}, metadata={})
    assert "already holds appendix.pdf" in upload(0, "--new-version")
    assert server.drafts["2"]["files"]["appendix.pdf"] == b"revised"


def test_a_new_version_needs_a_published_record(upload, server):
    assert "give the published record's number" in upload(2, "--new-version")
    assert "has no record 7" in upload(2, "--new-version", "7")
    assert "is not a record's number" in upload(2, "--new-version", "../7x")
    upload(0)
    assert "still a draft" in upload(2, "--new-version")
    assert server.created == 1


@pytest.mark.parametrize(
    ("metadata", "words"),
    [
        ({"license": "CC-BY-3.0-IGO"}, "Zenodo does not take CC-BY-3.0-IGO"),
        ({"license": "GPL-3.0"}, "such as GPL-3.0-only"),
        ({"creators": [{"name": "x", "orcid": "0000-0000-0000-0000"}]}, "fails its check digit"),
    ],
)
def test_nothing_is_sent_that_zenodo_would_refuse_or_drop(upload, server, metadata, words):
    revise(upload.path, **metadata)
    assert words in upload(2)
    assert not server.requests
