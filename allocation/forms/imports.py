from collections.abc import Iterator
from typing import Any

from django import forms
from django.utils.functional import cached_property

from allocation import models
from allocation.forms.fields import CrispyForm, NameField
from allocation.forms.import_questions import Questions
from allocation.geo.files import EXTENSIONS as MAP_EXTENSIONS
from allocation.planning.inputs.campus import MAX_COUNTS_BYTES
from allocation.planning.names import natural_key
from allocation.planning.phrases import people
from allocation.services.imports.previewing import OPTIONS, File, SheetChoice, UploadChoices
from allocation.tables.detect.layout import MEANINGS, TABLE_LABELS, TYPE_MEANINGS
from allocation.tables.formats.files import EXTENSIONS, MAX_FILE_BYTES
from allocation.tables.only import EVERY_ROW, only_key

MAX_FILES = 20


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    def clean(self, data: Any, initial: Any = None) -> list[File]:
        if not data:
            raise forms.ValidationError("Choose at least one file.")
        if len(data) > MAX_FILES:
            raise forms.ValidationError(f"Choose {MAX_FILES} files at most.")
        if large := [message for file in data if (message := _too_large(file))]:
            raise forms.ValidationError(large)
        return [File(file.name, file.read()) for file in data]


def _too_large(file: Any) -> str:
    """Only a text file of counts may pass the usual limit; reading it will show whether it is one."""
    is_text = file.name.lower().endswith(EXTENSIONS[:3])
    if file.size <= (most := MAX_COUNTS_BYTES if is_text else MAX_FILE_BYTES):
        return ""
    advice = "Split it up, and bring the parts in turn." if is_text else "If it holds counts, save it as CSV."
    return f"{file.name} is larger than {most // 2**20} MB. {advice}"


class UploadForm(CrispyForm):
    uploads = FilesField(
        label="Files",
        help_text="One workbook, or several files at once. Nothing changes until you have seen the preview.",
        widget=FilesInput(
            {"accept": ",".join([*EXTENSIONS, *MAP_EXTENSIONS]), "data-max-bytes": MAX_COUNTS_BYTES}
        ),
    )


class PreviewForm(forms.Form):
    """Each sheet's table and header row, each column's meaning, and the options."""

    remove_missing = forms.BooleanField(
        label="Remove what these files do not list (from the tables that they hold)", required=False
    )
    swap_coordinates = forms.BooleanField(label="Swap latitude and longitude", required=False)
    number_duplicates = forms.BooleanField(
        label="Keep places that share a name, or have none, by numbering them: Name, Name (2)", required=False
    )

    def __init__(self, data: Any, upload: models.Upload) -> None:
        super().__init__(data, initial=dict.fromkeys(upload.choices.get("options", []), True))
        self.shown = list(zip(upload.preview["sheets"], upload.choices.get("sheets", []), strict=False))
        self.suggested = upload.preview["fixes"]
        if absent := upload.preview.get("people_not_listed"):
            note = f"These files do not list {people(absent)} whom the campus has. They stay unless you tick this."
            self.fields["remove_missing"].help_text = note
        for number, (sheet, choice) in enumerate(self.shown):
            self._add_sheet(number, sheet, choice)
        self.expected, self.forgotten = upload.choices.get("expected", ""), upload.choices.get("forget", [])
        self.questions = Questions(self, upload.preview, upload.choices.get("answers", {}))
        self.asked = self.questions.asked

    @cached_property
    def changed_data(self) -> list[str]:
        """A question that the request does not mention keeps its answer. Unticked boxes are never mentioned."""
        boxes = self.data.get("boxes_shown") and [n for n, e in self.asked.items() if e["kind"] == "several"]
        mentioned = {*self.data, *(boxes or ())}
        return [name for name in super().changed_data if name not in self.asked or name in mentioned]

    def _add_sheet(self, number: int, sheet: dict[str, Any], choice: SheetChoice) -> None:
        self.fields[f"table-{number}"] = forms.ChoiceField(
            label="It holds",
            choices=[("", "Nothing to import"), *TABLE_LABELS.items()],
            initial=choice["table"] or "",
            required=False,
        )
        self.fields[f"header-{number}"] = forms.IntegerField(
            label="Headings are in row (0 for none)",
            min_value=0,
            max_value=max(sheet["rows"], choice["header_row"]),  # a blank sheet has no rows
            initial=choice["header_row"],
        )
        if "features" in sheet:
            field: Any = self.fields[f"table-{number}"]
            field.choices = [pair for pair in field.choices if pair[0] in ("", "lots", "buildings")]
            self.fields[f"header-{number}"].widget, self.fields[f"header-{number}"].disabled = (
                forms.HiddenInput(),
                True,
            )
            features = [(index, name) for index, (name, _) in enumerate(sheet["features"])]
            self.fields[f"keep-{number}"] = forms.TypedMultipleChoiceField(
                choices=features, coerce=int, initial=choice["keep"] if features else [], required=False
            )
        headings = [(each["heading"],) * 2 for each in sheet["columns"] if each.get("has_heading")]
        self.fields[f"only-{number}"] = forms.ChoiceField(
            label="Keep only some rows, by", choices=[("", "No column"), *headings], required=False
        )
        for column in sheet["columns"]:
            index, heading = column["index"], column["heading"]
            self.fields[f"meaning-{number}-{index}"] = forms.ChoiceField(
                choices=MEANINGS[choice["table"] or ""],
                initial=choice["meanings"][index],
                required=False,
                widget=forms.Select(
                    {"class": "form-select form-select-sm", "aria-label": f"Meaning of {heading}"}
                ),
            )
            attributes = {
                "class": "form-control form-control-sm",
                "aria-label": f"Permit type of {heading}",
                "placeholder": "Permit type, if not the heading",
                "data-only-for": f"meaning-{number}-{index}={','.join(TYPE_MEANINGS)}",
            }
            self.fields[f"type-{number}-{index}"] = NameField(
                initial=choice["type_names"][index], required=False, widget=forms.TextInput(attributes)
            )

    def sheets(self) -> Iterator[dict[str, Any]]:
        for number, (sheet, choice) in enumerate(self.shown):
            columns = [
                column
                | {kind: self[f"{kind}-{number}-{column['index']}"] for kind in ("meaning", "type")}
                | {"is_remembered": str(column["index"]) in choice.get("remembered", {})}
                for column in sheet["columns"]
            ]
            fields = {kind: self[f"{kind}-{number}"] for kind in ("table", "header", "only")}
            is_unsure = any(each["is_open"] or not each["meaning"] for each in choice.get("doubts", []))
            sheet = sheet | {"remembered": choice.get("remembered"), "is_unsure": is_unsure}
            if "features" in sheet:
                kept = set(map(str, self[f"keep-{number}"].value()))
                features = [
                    (index, *each, str(index) in kept) for index, each in enumerate(sheet["features"])
                ]
                sheet = sheet | {
                    "keep": f"keep-{number}",
                    "features": sorted(features, key=lambda f: (not f[3], natural_key(f[1]))),
                }
            yield sheet | fields | {"columns": columns, "holds": TABLE_LABELS.get(choice["table"] or "")}

    def options(self) -> list[forms.BoundField]:
        located = any("latitude" in choice["meanings"] for _, choice in self.shown)
        offered = {"remove_missing", *self.initial, *["swap_coordinates"] * located}.difference(
            self.suggested
        )
        tables = {choice["table"] for _, choice in self.shown} - {None}
        if tables and tables <= {"counts", "issued", "timetable"}:  # these only ever add
            offered.discard("remove_missing")
        return [self[name] for name in OPTIONS if name in offered]

    def fixes(self) -> list[forms.BoundField]:
        return [self[name] for name in self.suggested]

    def choices(self) -> UploadChoices:
        sheets = [self._choice(number, *shown) for number, shown in enumerate(self.shown)]
        pressed = self.data.get("forget")
        forget = [each.get("memory_key") or pressed for each in self.asked.values() if each["key"] == pressed]
        answers = self.questions.answers()
        for number, (_, choice) in enumerate(self.shown):
            key = only_key(choice["table"] or "", heading := self.cleaned_data[f"only-{number}"])
            if heading and all(each["key"] != key for each in self.asked.values()):
                answers[key] = EVERY_ROW  # which brings up its values
            if pressed == f"table-{number}":
                forget += choice.get("remembered", {}).values()
                sheets[number] = {"table": choice["table"], "header_row": choice["header_row"]}
        return {
            "sheets": sheets,
            "expected": self.expected,
            "options": [name for name in OPTIONS if self.cleaned_data[name]],
            "answers": answers,
            "forget": [*self.forgotten, *forget],
        }

    def _choice(self, number: int, sheet: dict[str, Any], before: SheetChoice) -> SheetChoice:
        """A new table or header row makes the old meanings void, so they are left to be guessed again."""
        table, header_row = (
            self.cleaned_data[f"table-{number}"] or None,
            self.cleaned_data[f"header-{number}"],
        )
        if header_row != before["header_row"]:
            return {"table": table, "header_row": header_row}
        if table != before["table"]:
            return {"table": table}
        meanings, type_names = list(before["meanings"]), list(before["type_names"])
        for index in (column["index"] for column in sheet["columns"]):
            meanings[index] = self.cleaned_data[f"meaning-{number}-{index}"]
            type_names[index] = self.cleaned_data[f"type-{number}-{index}"]
        return {
            "table": table,
            "header_row": header_row,
            "meanings": meanings,
            "type_names": type_names,
            "keep": sorted(self.cleaned_data.get(f"keep-{number}", [])),
            "doubts": before.get("doubts", []),
            "guessed": before.get("guessed", []),
            "remembered": before.get("remembered", {}),
        }
