"""A revision is a draft of the next version, with only the new zip, however often it is tried."""

import copy

import pytest

from simpol.archive import zenodo
from tests.archive.server import STEPS


@pytest.fixture
def published(upload, server):
    """Two published versions, each with a file of another name. The note is of the second."""
    for number, options in (("1", []), ("2", ["--new-version"])):
        upload(0, *options)
        server.versions[number].files[f"version-{number}.zip"] = number.encode()
        server.versions[number].metadata |= {"copyright": "Mine", "publication_date": "2020-01-02"}
        server.publish(number)
        upload.revise(title=f"After version {number}")
    return copy.deepcopy(server.versions)


def assert_is_revised(upload, server, published):
    assert server.versions.keys() == {"1", "2", "3"}
    assert (server.versions["1"], server.versions["2"]) == (published["1"], published["2"])
    draft = server.versions["3"]
    assert (draft.parent, draft.is_published) == (published["1"].parent, False)
    assert (draft.files, draft.pending) == (upload.only_the_zip, {})
    assert (draft.metadata["title"], draft.metadata["copyright"]) == ("After version 2", "Mine")
    assert draft.metadata["publication_date"] > "2021"


@pytest.mark.parametrize(
    "record", [[], ["1"], ["2"], ["901"], ["10.5281/zenodo.1"], ["https://a.invalid/records/2"]]
)
def test_any_version_may_name_the_record(upload, server, published, record):
    assert all(words in upload(1) for words in ("is published", "--new-version"))
    for _ in range(2):
        output = upload(0, "--new-version", *record)
        assert "10.5281/zenodo.3" in output
        assert not any(word in output for word in ("warning", "kept", "keeps"))
        assert_is_revised(upload, server, published)


@pytest.mark.parametrize("step", sorted(STEPS.keys() - {"create"}))
@pytest.mark.parametrize("faults", [["lost"], ["lost"] + [(500, {})] * (zenodo.ATTEMPTS - 1)])
def test_it_can_be_repeated_after_a_failure_at_any_step(upload, server, published, step, faults):
    if step == "delete":  # the user has begun the draft on the site, and imported the old files
        server.new_version(None, "2")
        server.versions["3"].files = dict(published["2"].files)
    server.faults[step] = list(faults)
    first_try = upload(None, "--new-version", "1")
    assert "504" in first_try
    assert len(faults) > 1 or "is not published" in first_try
    server.faults.clear()
    assert "warning" not in upload(0, "--new-version", "1")
    assert_is_revised(upload, server, published)


@pytest.mark.parametrize("record", ["1", "3"])
def test_it_can_be_repeated_without_the_note(upload, server, published, record):
    upload.note.unlink()
    assert "takes its title from the config" in upload(0, "--new-version", "1")
    upload.note.unlink()
    upload.revise()
    assert "warning" not in upload(0, "--new-version", record)
    assert_is_revised(upload, server, published)


def test_a_discarded_draft_is_made_again_as_a_version(upload, server, published):
    for options in (["--new-version"], ["--new-version"], []):
        upload(0, *options)
        assert server.versions.pop(str(server.created)).parent == published["1"].parent


def test_copies_that_the_second_release_left_in_a_draft_are_removed(upload, server, published):
    server.new_version(None, "2")
    server.versions["3"].files = dict(published["2"].files)
    upload.write_note(id="3", page="", follows="1", inherited=[])
    assert "The old version keeps version-2.zip" in upload(0, "--new-version", "1")
    assert_is_revised(upload, server, published)


def test_files_that_the_user_put_in_the_draft_stay(upload, server, published):
    server.new_version(None, "2")
    server.versions["3"].files["version-2.zip"] = b"revised"
    assert "already holds version-2.zip" in upload(0, "--new-version")
    server.versions["3"].files["version-2.zip"] = published["2"].files["version-2.zip"]
    upload(0, "--new-version")
    assert "version-2.zip" in server.versions["3"].files


def test_a_new_version_needs_a_published_record(upload, server):
    assert "give the published record's number" in upload(2, "--new-version")
    assert "has no record 7" in upload(2, "--new-version", "7")
    assert "is not a record's number" in upload(2, "--new-version", "../7x")
    upload(0)
    assert "still a draft" in upload(2, "--new-version")
    assert server.created == 1
