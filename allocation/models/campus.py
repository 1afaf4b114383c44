import secrets
from typing import ClassVar

from django.db import models
from django.db.models import Q

from allocation.planning.inputs.campus import (
    DEFAULT_DETOUR_FACTOR,
    MAX_CURRENCY_LENGTH,
    MAX_NOTES_LENGTH,
    MINUTES_A_DAY,
)
from allocation.planning.names import MAX_NAME_LENGTH
from allocation.planning.plan import DEFAULT_MAX_RISK, METHODS


def random_seed() -> int:
    return secrets.randbelow(1_000_000)


class Campus(models.Model):
    name = models.CharField(max_length=MAX_NAME_LENGTH)
    notes = models.TextField(blank=True, max_length=MAX_NOTES_LENGTH)
    unit = models.CharField(max_length=2, choices=[("m", "Metres"), ("ft", "Feet")], default="m")
    detour_factor = models.FloatField(default=DEFAULT_DETOUR_FACTOR)
    swing = models.FloatField(default=0.0)
    rush = models.FloatField(default=0.0)
    time_zone = models.CharField(max_length=64, blank=True, default="")
    currency = models.CharField(max_length=MAX_CURRENCY_LENGTH, blank=True, default="")
    ada_check = models.BooleanField(default=False)
    # What the run form starts with: the choices of the latest run.
    method = models.CharField(max_length=20, choices=[(name, name) for name in METHODS], default=METHODS[0])
    max_risk = models.FloatField(default=DEFAULT_MAX_RISK)
    seed = models.PositiveIntegerField(default=random_seed)
    by_priority = models.BooleanField(default=False)
    # Kept here so that a deleted run's number is never given to another.
    last_run_number = models.PositiveIntegerField(default=0)

    class Meta:
        verbose_name_plural = "campuses"
        constraints = [
            models.CheckConstraint(name="campus_unit", condition=Q(unit__in=["m", "ft"])),
            models.CheckConstraint(name="campus_detour", condition=Q(detour_factor__gte=1)),
        ]

    def __str__(self) -> str:
        return self.name


class Named(models.Model):
    campus = models.ForeignKey(Campus, models.CASCADE)
    name = models.CharField(max_length=MAX_NAME_LENGTH)
    # `name_key(name)`. The two databases fold letter case differently, so Python does it for both.
    key = models.TextField(editable=False)

    class Meta:
        abstract = True
        constraints: ClassVar[list[models.BaseConstraint]] = [
            models.UniqueConstraint(name="%(class)s_name_once", fields=["campus", "key"]),
            models.CheckConstraint(name="%(class)s_has_name", condition=~Q(key="")),
        ]

    def __str__(self) -> str:
        return self.name


class PermitType(Named):
    reserved = models.BooleanField(default=False)
    show_up = models.FloatField(null=True, blank=True)
    priority = models.PositiveIntegerField(default=1)
    max_walk = models.FloatField(null=True, blank=True)
    set_aside = models.BooleanField(default=False)
    also_uses = models.ManyToManyField("self", symmetrical=False, related_name="also_used_by")
    price = models.FloatField(null=True, blank=True)
    accessible = models.BooleanField(default=False)
    fallback = models.ForeignKey("self", models.SET_NULL, null=True, blank=True, related_name="fallback_of")
    wanted = models.PositiveIntegerField(null=True, blank=True)
    is_guess = models.BooleanField(default=False)

    class Meta(Named.Meta):
        default_related_name = "permit_types"
        constraints = [
            *Named.Meta.constraints,
            models.CheckConstraint(
                name="permittype_show_up",
                condition=Q(show_up=None) | Q(reserved=False, show_up__gt=0, show_up__lte=1),
            ),
            models.CheckConstraint(name="permittype_max_walk", condition=Q(max_walk__gte=0)),
            models.CheckConstraint(
                name="permittype_set_aside", condition=Q(set_aside=False) | Q(reserved=True)
            ),
        ]


class Period(Named):
    position = models.PositiveIntegerField(null=True)  # null, and so last, until `store_rates` gives it one
    days = models.JSONField(default=list)
    start = models.PositiveSmallIntegerField(null=True, blank=True)
    end = models.PositiveSmallIntegerField(null=True, blank=True)

    class Meta(Named.Meta):
        default_related_name = "periods"
        ordering = [models.F("position").asc(nulls_last=True), "pk"]
        constraints = [
            *Named.Meta.constraints,
            models.CheckConstraint(
                name="period_times",
                condition=Q(start=None, end=None)
                | Q(start__isnull=False, end__isnull=False)
                & Q(start__lt=MINUTES_A_DAY, end__lt=MINUTES_A_DAY),
            ),
        ]


class PeriodRate(models.Model):
    """A type that has its show-up rate in a period needs no row."""

    period = models.ForeignKey(Period, models.CASCADE, related_name="rates")
    permit_type = models.ForeignKey(PermitType, models.CASCADE, related_name="rates")
    rate = models.FloatField()
    is_guess = models.BooleanField(default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="periodrate_once", fields=["period", "permit_type"]),
            models.CheckConstraint(name="periodrate_share", condition=Q(rate__range=(0, 1))),
        ]

    def __str__(self) -> str:
        return f"{self.permit_type} in {self.period}"


class Place(Named):
    latitude = models.FloatField(null=True, blank=True)
    longitude = models.FloatField(null=True, blank=True)

    class Meta(Named.Meta):
        abstract = True
        constraints = [
            *Named.Meta.constraints,
            models.CheckConstraint(
                name="%(class)s_on_earth",
                condition=Q(latitude=None, longitude=None)
                | Q(latitude__isnull=False, longitude__isnull=False)
                & Q(latitude__range=(-90, 90), longitude__range=(-180, 180)),
            ),
        ]


class Lot(Place):
    shuttle_minutes = models.FloatField(null=True, blank=True)

    class Meta(Place.Meta):
        default_related_name = "lots"


class Building(Place):
    code = models.CharField(max_length=MAX_NAME_LENGTH, blank=True, default="")

    class Meta(Place.Meta):
        default_related_name = "buildings"


class Section(models.Model):
    lot = models.ForeignKey(Lot, models.CASCADE, related_name="sections")
    permit_types = models.ManyToManyField(PermitType, related_name="sections")
    spaces = models.PositiveIntegerField(null=True, blank=True)
    permit_limit = models.PositiveIntegerField(null=True, blank=True)
    turnout = models.FloatField(null=True, blank=True)
    swing = models.FloatField(null=True, blank=True)
    permit_zone = models.CharField(max_length=MAX_NAME_LENGTH, blank=True, default="")

    def __str__(self) -> str:
        return f"{self.spaces} spaces in {self.lot}"


class Headcount(models.Model):
    building = models.ForeignKey(Building, models.CASCADE, related_name="headcounts")
    permit_type = models.ForeignKey(PermitType, models.CASCADE, related_name="headcounts")
    count = models.PositiveIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(name="headcount_once", fields=["building", "permit_type"])]

    def __str__(self) -> str:
        return f"{self.count} {self.permit_type} in {self.building}"


class Distance(models.Model):
    """A typed distance or a forbidden pair. A pair with neither has no row."""

    building = models.ForeignKey(Building, models.CASCADE, related_name="distances", db_index=False)
    lot = models.ForeignKey(Lot, models.CASCADE, related_name="distances")
    length = models.FloatField(null=True, blank=True)  # null for a forbidden pair

    class Meta:
        constraints = [
            models.UniqueConstraint(name="distance_once", fields=["building", "lot"]),
            models.CheckConstraint(name="distance_not_negative", condition=Q(length__gte=0)),
        ]

    def __str__(self) -> str:
        return f"{self.building} to {self.lot}"
