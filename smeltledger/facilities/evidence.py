"""Supporting files, stored under their checksums."""

import hashlib
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files import File
from django.core.files.storage import default_storage

from smeltledger.facilities import records
from smeltledger.facilities.models import Evidence, ReportingYear
from smeltledger.facilities.writing import Actor, writing_year
from smeltledger.methods import yearfile as yf

MAX_BYTES = 20 * 2**20


def attach(actor: Actor, year: ReportingYear, upload: "File[Any]") -> Evidence:
    """The same file under the same name is kept once."""
    if not upload.size:
        raise ValidationError({"file": "This file is empty."})
    if upload.size > MAX_BYTES:
        raise ValidationError({"file": f"A file can be at most {MAX_BYTES // 2**20} MB."})
    digest = hashlib.sha256()
    for chunk in upload.chunks():
        digest.update(chunk)
    with writing_year(actor, year) as locked:
        identity = {"year": locked, "name": upload.name, "sha256": digest.hexdigest()}
        document: Evidence = Evidence.objects.filter(**identity).first() or Evidence(**identity)
        try:
            records.validate(document)
        except ValidationError as error:
            raise ValidationError({"file": f"Rename the file. {error.messages[0]}"}) from None
        if not document.file:
            path = f"evidence/{locked.facility_id}/{document.sha256}"
            try:
                document.file = default_storage.save(path, upload)
            except OSError as error:
                message = f"The server could not store this file: {error.strerror}."
                raise ValidationError({"file": message}) from error
            document.save()
    return document


def refer_to(year: ReportingYear, document: yf.Document) -> Evidence:
    """Keep a year file's mention of a document, with the file if this facility has it."""
    held = Evidence.objects.filter(year__facility=year.facility_id, sha256=document.sha256)
    path = held.exclude(file="").values_list("file", flat=True).first() or ""
    evidence: Evidence = Evidence.objects.get_or_create(
        year=year, name=document.name, sha256=document.sha256, defaults={"file": path}
    )[0]
    return evidence
