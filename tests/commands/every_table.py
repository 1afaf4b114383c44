"""A new row in every table that a backup holds. It runs inside an installation, through `shell`."""

import json
import uuid
import zipfile

from django.apps import apps
from django.core.management import call_command
from django.utils import timezone

PLAIN = {"BinaryField": b"", "BooleanField": False, "JSONField": {}}


def made_up(field, first_ids):
    kind = field.get_internal_type()
    if field.is_relation:
        return new_row(field.related_model, first_ids)  # a new one, so that no unique pair repeats
    if field.choices:
        return field.choices[0][0]
    if kind in ("CharField", "TextField"):
        return uuid.uuid4().hex[: field.max_length]
    if kind == "DateField":
        return timezone.now().date()
    return timezone.now() if kind == "DateTimeField" else PLAIN.get(kind, 1)


def new_row(model, first_ids):
    needed = [
        field
        for field in model._meta.concrete_fields
        if not (field.primary_key or field.null or field.has_default() or field.has_db_default())
    ]
    row = model._base_manager.create(**{field.name: made_up(field, first_ids) for field in needed})
    first_ids.setdefault(model._meta.label_lower, row.pk)
    return row


def manifest_of(backup):
    with zipfile.ZipFile(backup) as archive:
        return json.loads(archive.read("manifest.json"))


def pass_on(source, backup):
    """Restores, backs up, and only then writes. Prints the first id that each table gave out."""
    call_command("restore", source)
    call_command("backup", backup)
    backed_up, first_ids = manifest_of(backup)["tables"], {}
    for model in apps.get_models(include_auto_created=True):
        if model._meta.label_lower in backed_up:
            new_row(model, first_ids)
    print(json.dumps(first_ids))
