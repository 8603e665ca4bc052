"""What Zenodo does to metadata that it is sent, and what it adds when it shows it.

This follows the schemas of invenio-rdm-records and invenio-vocabularies, on which Zenodo runs.
"""

import copy

REQUIRED = ("title", "creators", "resource_type", "publication_date")
LICENCES = {"mit", "cc0-1.0", "cc-by-4.0", "eupl-1.1", "gpl-3.0-only", "lgpl-3.0-only"}  # a few
# What is shown beside the id of a term, by the key that holds the term.
SHOWN = {
    "rights": {"title": {"en": "A licence"}, "icon": "an-icon"},
    "affiliations": {"name": "A listed institution", "identifiers": []},
    "funder": {"name": "A listed funder", "identifiers": []},
    "subjects": {"subject": "A listed subject", "scheme": "EuroSciVoc"},
}
NOT_TAKEN_BACK = {"rights": "icon", "affiliations": "identifiers", "funder": "identifiers"}


def shown(value, key=""):
    if isinstance(value, list):
        return [shown(item, key) for item in value]
    if not isinstance(value, dict):
        return value
    if "id" in value:
        return value | SHOWN.get(key, {"title": {"en": value["id"].title()}})
    return {name: shown(item, name) for name, item in value.items()}


def saved(metadata):
    """Return what a draft keeps of this metadata, and the server's objections."""
    errors = []

    def objects(field, message):
        errors.append({"field": field, "messages": [message]})

    def cleaned(value, field, key):
        if isinstance(value, list):
            return [cleaned(item, f"{field}.{k}", key) for k, item in enumerate(value)]
        if isinstance(value, str):
            return value.strip().translate(str.maketrans("‘’“”", "''\"\"", "\u200b"))
        if not isinstance(value, dict):
            return value
        if "id" in value:
            if NOT_TAKEN_BACK.get(key) in value:
                objects(f"{field}.{NOT_TAKEN_BACK[key]}", "Unknown field.")
            return {"id": value["id"]}
        return {name: cleaned(item, f"{field}.{name}", name) for name, item in value.items()}

    kept = cleaned(copy.deepcopy(metadata), "metadata", "")
    if len(kept.get("title", "...")) < 3:
        del kept["title"]
        objects("metadata.title", "Shorter than minimum length 3.")
    for key in REQUIRED:
        if not metadata.get(key):
            objects(f"metadata.{key}", "Missing data for required field.")
    for who in (creator["person_or_org"] for creator in kept.get("creators", ())):
        if who["type"] == "personal":
            who["name"] = ", ".join(filter(None, (who["family_name"], who.get("given_name"))))
    for k, date in enumerate(kept.get("dates", ())):
        if "type" not in date:
            objects(f"metadata.dates.{k}.type", "Missing data for required field.")
    return kept, errors


def unknown_licences(metadata):
    return {one["id"] for one in metadata.get("rights", ()) if "id" in one} - LICENCES
