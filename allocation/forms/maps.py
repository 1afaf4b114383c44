from django import forms

from allocation.forms.fields import CoordinatesField, CrispyForm


class MoveForm(CrispyForm):
    place = forms.RegexField(r"^(lots|buildings):[0-9]{1,18}$")
    location = CoordinatesField()
    was = CoordinatesField()  # as the map showed it
