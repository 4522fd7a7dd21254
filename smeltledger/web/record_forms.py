"""The form of any record, built from its model's editable fields."""

from typing import Any

from django import forms
from django.db import models
from django.utils.text import capfirst

from smeltledger.facilities.fields import ExactField
from smeltledger.facilities.models import Evidence, Product, Record, ReportingYear, Unit
from smeltledger.facilities.records import field_of
from smeltledger.materials.models import CarbonResult, Charge, FuelUse, Material
from smeltledger.methods import tables, terms
from smeltledger.methods.measures import HOURS, MEASURES, measures_of
from smeltledger.methods.yearfile import NOTE_LENGTH
from smeltledger.web.forms import Form, NoteField, NumberField, reason_field

_CHOOSE = [("", "Choose…")]
_COMMON_FUELS = ("natural_gas", "propane", "distillate_2", "coal_coke")


def measure_options(keys: list[str]) -> list[tuple[str, str]]:
    return [(key, MEASURES[key].label) for key in keys]


def _fuel_options(year: int) -> list[Any]:
    names = tables.fuel_names()
    groups: dict[str, list[tuple[str, str]]] = {"Common at smelters": []}
    for key, fuel in tables.fuels(year).items():
        group = "Common at smelters" if key in _COMMON_FUELS else fuel.category
        groups.setdefault(group, []).append((key, names[key]))
    return list(groups.items())


class RecordForm(Form):
    def __init__(
        self,
        model: type[Record],
        record: Record | None,
        year: ReportingYear | None,
        *args: Any,
        **kwargs: Any,
    ) -> None:
        super().__init__(*args, **kwargs)
        self.model, self.record, self.year = model, record, year
        self.uploads: list[str] = []
        for name in model.editable:
            self._add(field_of(model, name))
        if record:
            self.initial = {name: getattr(record, name) for name in model.editable}
            self.fields["reason"] = reason_field()
            self.fields["version"] = forms.IntegerField(widget=forms.HiddenInput)
            self.initial["version"] = record.version
            for name in model.fixed:
                self.fields[name].disabled = True
        elif model is Material:
            self._add_furnaces()
        if model is CarbonResult:
            self.fields["astm_method"].widget.attrs["list"] = "suggestions"
            self.suggestions = list(terms.ASTM_METHODS.values())

    def _options(self, model: Any) -> Any:
        rows = model.objects.filter(year=self.year)
        if model is Evidence:
            return rows
        if model is Unit and self.model in (Charge, Product, Material):
            rows = rows.filter(kind__in=terms.FURNACE_KINDS)
        return rows if self.record else rows.filter(archived=False)

    def _choices(self, field: "models.Field[Any, Any]") -> list[Any]:
        if field.name == "fuel" and self.year:
            return _fuel_options(self.year.year)
        if field.name == "measure" and self.model is FuelUse:
            return measure_options([key for key in MEASURES if key != HOURS])
        if field.name == "measure":
            return measure_options(measures_of("solid"))
        return list(field.get_choices(include_blank=False))

    def _add(self, field: "models.Field[Any, Any]") -> None:
        label = capfirst(field.verbose_name)
        common: dict[str, Any] = {
            "label": label,
            "required": not field.blank,
            "help_text": field.help_text,
        }
        made: forms.Field | None
        if field.related_model is Evidence:
            self._add_document(field.name, str(label))
            return
        if field.related_model:
            options = self._options(field.related_model)
            made = forms.ModelChoiceField(options, empty_label="Choose…", **common)
        elif field.choices:
            choices = ([] if field.has_default() else _CHOOSE) + self._choices(field)
            made = forms.TypedChoiceField(choices=choices, coerce=field.to_python, **common)
        elif isinstance(field, ExactField):
            made = NumberField(**common)
        elif isinstance(field, models.DateField):
            made = forms.DateField(widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"), **common)
        elif field.max_length == NOTE_LENGTH:
            made = NoteField(max_length=NOTE_LENGTH, **common)
        else:
            made = field.formfield()
        assert made is not None
        self.fields[field.name] = made

    def _add_document(self, name: str, label: str) -> None:
        """A new file, or one that the year already holds."""
        self.uploads.append(name)
        self.fields[f"{name}_upload"] = forms.FileField(
            label=f"Attach the {label.lower()}",
            required=False,
            help_text="Any kind of file, up to 20 MB.",
            # The chosen file stays chosen when the form comes back with an error.
            widget=forms.FileInput(attrs={"hx-preserve": "true"}),
        )
        held = self._options(Evidence)
        self.fields[name] = forms.ModelChoiceField(
            held,
            label=f"{label} on file",
            required=False,
            empty_label="None",
            widget=forms.Select if held.exists() else forms.HiddenInput,
        )

    def _add_furnaces(self) -> None:
        """A new material can go straight into its furnaces."""
        furnaces = self._options(Unit).filter(co2_method="mass_balance")
        if furnaces.exists():
            self.fields["furnaces"] = forms.ModelMultipleChoiceField(
                furnaces, label="Charged to", required=False, widget=forms.CheckboxSelectMultiple
            )
            self.fields["measure"] = forms.ChoiceField(
                label="Weighed in", choices=measure_options(measures_of("solid"))
            )

    def values(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in self.model.editable}
