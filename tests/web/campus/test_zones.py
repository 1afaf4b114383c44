"""Zones, links between permit types, set-aside types, shuttles and prices in the pages."""

from dataclasses import replace

import pytest
from django.core.management import call_command

from allocation import models
from allocation.planning.inputs.campus import Person
from allocation.planning.plan import PlanningError
from allocation.services.campus.scenarios import changes_of
from allocation.services.campus.zones import zone_id
from allocation.services.installation.backups import restore_backup, write_backup
from allocation.services.plans.runs import load_report
from allocation.services.storage.loading import load_campus
from tests.campuses import with_section
from tests.planning.inputs.test_whatif_zones import modern
from tests.tables.helpers import contents
from tests.web.helpers import Import, edit_grid, run, stored, url, words_of


@pytest.fixture
def campus(db):
    return stored(modern())


def zones_of(campus):
    return {s.label: s.permit_zone for s in load_campus(campus).sections if s.permit_zone}


def links_of(campus):
    return {each.name: each.also_uses for each in load_campus(campus).permit_types if each.also_uses}


def pk(campus, name):
    return (campus.permit_types.filter(name=name).first() or campus.lots.get(name=name)).pk


def key(campus, *names):
    return ",".join(str(pk(campus, name)) for name in names)


class Form:
    """A form as it was when it was opened."""

    def __init__(self, client, address):
        self.client, self.address, self.page = client, address, client.get(address)
        forms = [self.page.context["form"]]
        if sections := getattr(forms[0], "sections", None):
            forms += [sections.management_form, *sections]
        self.shown = {
            f.html_name: f.value() for form in forms for f in form if f.value() not in (None, False)
        }
        self.shown["seen"] = self.page.context["editing"].seen

    def send(self, **changes):
        return words_of(self.client.post(self.address, self.shown | changes, follow=True))


def zone_form(client, campus, name=""):
    return Form(client, url("zones_edit", campus, zone_id(name)) if name else url("zones_new", campus))


def type_form(client, campus, name):
    return Form(client, url("permit_types_edit", campus, pk(campus, name)))


def test_a_first_campus_sees_only_a_quiet_link(admin_client, example):
    scenario = example.scenarios.create(name="Works", key="works")
    pages = [url(name, example) for name in ("campus", "permit_types", "distances", "people_new")]
    pages += [url("scenario", example, scenario.pk), url("scenario_add", example, scenario.pk, "add")]
    pages += [url("scenario_add", example, scenario.pk, "close")]
    pages += [url("permit_types_edit", example, pk(example, "Unreserved"))]
    for page in pages:
        text = words_of(admin_client.get(page)).lower()
        assert [word for word in ("zone", "shuttle", "also uses", "also park") if word in text] == [], page
        assert "price" not in text.partition("more settings")[0], page
    assert "Group them into zones" in words_of(admin_client.get(url("lots", example)))


def test_a_zone_is_made_renamed_and_deleted(admin_client, campus):
    form = zone_form(admin_client, campus)
    assert "Visitor" not in words_of(form.page)
    page = form.send(name="A/B <i>", sections=[key(campus, "A", "Dean"), key(campus, "B", "Student")])
    assert zones_of(campus) == {"A (Dean)": "A/B <i>", "A (Student)": "Green", "B (Student)": "A/B <i>"}
    assert "A/B <i> 2 lots, 64 spaces" in page
    assert "Student Also open to Staff B 60" in page
    details = campus.changes.first().details.values_list("subject", "before", "after")
    assert set(details) == {("A (Dean)", "", "A/B <i>"), ("B (Student)", "Green", "A/B <i>")}

    zone_form(admin_client, campus, "A/B <i>").send(name="Gold", sections=[key(campus, "A", "Dean")])
    assert zones_of(campus) == {"A (Dean)": "Gold", "A (Student)": "Green"}
    admin_client.post(url("zones_delete", campus, zone_id("Gold")))
    assert zones_of(campus) == {"A (Student)": "Green"}
    assert campus.changes.first().action == "Deleted the zone Gold"
    assert admin_client.get(url("zones_edit", campus, zone_id("Gold"))).status_code == 404


def test_a_zone_needs_a_name_of_its_own_and_a_section(admin_client, campus):
    form, dean = zone_form(admin_client, campus), [key(campus, "A", "Dean")]
    assert "already a zone called Green" in form.send(name=" green", sections=dean)
    assert "means that there is none" in form.send(name="None", sections=dean)
    assert "Tick the spaces of at least one lot" in form.send(name="Gold")
    assert "Check the ticks" in form.send(name="Gold", sections=[key(campus, "Gate", "Visitor")])
    assert set(zones_of(campus).values()) == {"Green"}


def test_only_a_colleagues_change_to_the_same_zone_is_a_conflict(admin_client, campus):
    first, second = zone_form(admin_client, campus, "Green"), zone_form(admin_client, campus, "Green")
    zone_form(admin_client, campus).send(name="Gold", sections=[key(campus, "A", "Dean")])
    assert "Saved Blue." in first.send(name="Blue")
    assert "zone of A (Student): Green → Blue" in second.send(name="Red")
    assert set(zones_of(campus).values()) == {"Blue", "Gold"}


def test_every_other_writer_keeps_a_zone(admin_client, campus):
    before = zones_of(campus)
    cell = [str(pk(campus, "B")), f"types:{pk(campus, 'Student')}", "61", "60"]
    assert edit_grid(admin_client, campus, "lots", cell) == []
    form = Form(admin_client, url("lots_edit", campus, pk(campus, "B")))
    form.send(**{"sections-0-permit_zone": "GREEN"})
    del form.shown["sections-0-permit_zone"]
    assert "Saved B." in form.send(**{"sections-0-spaces": 62})
    admin_client.post(url("permit_types_delete", campus, pk(campus, "Dean")))
    Import(admin_client, campus, ("lots.csv", b"lot,Student\nA,41\nB,63")).apply()
    assert zones_of(campus) == before


def test_a_link_is_ticked_recorded_and_follows_its_type(admin_client, campus):
    stale = type_form(admin_client, campus, "Student")
    type_form(admin_client, campus, "Student").send(also_uses=[pk(campus, "Staff")])
    assert list(campus.changes.first().details.values_list("field", "after")) == [("also uses", "Staff")]
    assert "also uses: empty → Staff" in stale.send()
    page = type_form(admin_client, campus, "Student").send(name="Commuter")
    assert links_of(campus) == {"Commuter": ("Staff",), "Staff": ("Commuter",)}
    assert "Staff Shared 80.0% 1 No limit 300 Commuter" in page
    assert "Dean Reserved accessible" in page
    assert "Visitor Set aside" in page
    address = url("permit_types_delete", campus, pk(campus, "Commuter"))
    assert "the right of Staff to also use its spaces" in words_of(admin_client.get(address))
    admin_client.post(address)
    assert links_of(campus) == {}


def test_kinds_are_kept_apart(admin_client, campus):
    before, staff = contents(load_campus(campus)), type_form(admin_client, campus, "Staff")
    assert "Staff is shared and Dean is reserved" in staff.send(also_uses=[pk(campus, "Dean")])
    assert "Visitor is set aside" in staff.send(also_uses=[pk(campus, "Visitor")])
    assert "Staff is reserved and Student is shared" in staff.send(reserved="reserved")
    assert "on the form of Staff" in type_form(admin_client, campus, "Student").send(reserved="set-aside")
    gate = Form(admin_client, url("lots_edit", campus, pk(campus, "Gate")))
    mixed = {"sections-0-permit_types": [pk(campus, "Visitor"), pk(campus, "Dean")]}
    assert "mixes set-aside and reserved" in gate.send(**mixed)
    assert contents(load_campus(campus)) == before


def test_a_type_is_set_aside_and_back_in_its_form(admin_client, campus):
    for word, flags in ("set-aside", (True, True)), ("reserved", (True, False)):
        type_form(admin_client, campus, "Dean").send(reserved=word)
        assert campus.permit_types.values_list("reserved", "set_aside").get(name="Dean") == flags
        assert list(campus.changes.first().details.values_list("field", "after")) == [("kind", word)]
        assert type_form(admin_client, campus, "Dean").shown["reserved"] == word


def test_set_aside_types_are_not_offered_for_people_or_headcounts(admin_client, campus):
    grid = admin_client.get(url("buildings", campus)).context["grid"]
    assert [column.label for column in grid.columns] == ["Dean", "Staff", "Student"]
    for page in "buildings_new", "people_new":
        assert "Visitor" not in words_of(admin_client.get(url(page, campus)))
    grid = admin_client.get(url("distances", campus)).context["grid"]
    assert (grid.needed, grid.caps) == ([[]], [None, 800, None])


def test_people_are_shown_and_found_by_zone(admin_client):
    holders = [("1", "Student", "A"), ("2", "Staff", "B"), ("3", "Dean", "A"), ("4", "Student", None)]
    people = tuple(Person(code, "Arts", name, current_lot=lot) for code, name, lot in holders)
    campus = stored(replace(modern(), people=people))
    everyone = admin_client.get(url("people", campus)).context["people"]
    assert [zone for _, zone, *_ in everyone] == ["Green", "Green", "", ""]
    found = admin_client.get(url("people", campus), {"zone": "Green"}).context["people"]
    assert [person.code for person, *_ in found] == ["1", "2"]
    assert "A (Green) B (Green) Gate" in words_of(admin_client.get(url("people_new", campus)))


def test_pins_to_any_lot_of_a_zone_count_against_its_limit(admin_client):
    campus = stored(with_section(with_section(modern(), 0, permit_limit=1), 3, permit_limit=1))
    person = {
        "building_id": campus.buildings.get().pk,
        "permit_type_id": pk(campus, "Student"),
        "pin_reason": "Knee",
    }
    pages = [
        Form(admin_client, url("people_new", campus)).send(code=code, pinned_lot_id=pk(campus, lot), **person)
        for code, lot in enumerate("AAB", 1)
    ]
    assert ["Green zone may issue 2 Student permits" in page for page in pages] == [False, False, True]
    assert campus.people.count() == 2


@pytest.mark.slow
def test_what_ifs_add_to_a_zone_stop_a_shuttle_and_change_a_price(admin_client, campus):
    scenario = campus.scenarios.create(name="Works", key="works")
    lot = {"name": "C", "permit_types": pk(campus, "Student"), "spaces": 9, "shuttle_minutes": "6 min"}
    for kind, values in {
        "add": lot | {"permit_zone": "Green"},
        "shuttle": {"lot": pk(campus, "B"), "minutes": ""},
        "price": {"permit_type": pk(campus, "Staff"), "price": "$1,250"},
        "convert": {"section": key(campus, "A", "Visitor"), "spaces": 10, "to_type": pk(campus, "Student")},
    }.items():
        assert admin_client.post(url("scenario_add", campus, scenario.pk, kind), values).status_code == 302
    zone_form(admin_client, campus, "Green").send(name="Blue")
    page = words_of(admin_client.get(url("scenario", campus, scenario.pk)))
    assert "in the zone Blue, with a shuttle of 6 minutes" in page
    assert "Set the price of Staff to 1,250 " in page
    run(admin_client, campus, scenario=scenario.pk)
    tried = load_report(campus.runs.get()).campus
    assert [lot.shuttle_minutes for lot in tried.lots] == [None, None, None, 6]
    assert [s.spaces for s in tried.sections if s.permit_zone == "Blue"] == [50, 60, 9]
    assert tried.type_by_name["Staff"].price == 1250


@pytest.mark.slow
def test_a_what_if_closes_a_zone_and_follows_its_renaming_and_deletion(admin_client, campus):
    scenario = campus.scenarios.create(name="Works", key="works")
    form, detail = url("scenario_add", campus, scenario.pk, "close"), url("scenario", campus, scenario.pk)
    assert "Green zone" in words_of(admin_client.get(form))
    assert admin_client.post(form, {"lot": "zone:Grey"}).status_code == 200
    assert admin_client.post(form, {"lot": "zone:Green"}).status_code == 302
    zone_form(admin_client, campus, "Green").send(name="A")  # which a lot is called too
    assert "Close the zone A" in words_of(admin_client.get(detail))
    run(admin_client, campus, scenario=scenario.pk)
    tried = load_report(campus.runs.get()).campus
    assert {s.label for s in tried.sections if not s.spaces} == {"A (Student)", "B (Student)"}

    deleting = url("zones_delete", campus, zone_id("A"))
    assert "the closing of the zone in Works" in words_of(admin_client.get(deleting))
    admin_client.post(deleting)
    assert "A change to a zone that has since been deleted" in words_of(admin_client.get(detail))
    with pytest.raises(PlanningError, match="zone that has since been deleted"):
        changes_of(campus.scenarios.get())


@pytest.mark.parametrize("by_import", [False, True])
@pytest.mark.slow
def test_a_permit_that_went_with_its_lot_does_not_come_back_with_an_export(admin_client, by_import):
    holder = Person("1", "Arts", "Student", current_lot="A", current_zone="Green")
    campus = stored(replace(modern(), people=(holder,)))
    if by_import:
        lots = "lots.csv", b"lot,permit_types,spaces,permit_zone\nB,Student,50,Green"
        Import(admin_client, campus, lots).send(remove_missing="on").apply()
    else:
        admin_client.post(url("lots_delete", campus, pk(campus, "A")))
    other = models.Campus.objects.create(name="Other")
    Import(admin_client, other, ("export.xlsx", admin_client.get(url("export", campus)).content)).apply()
    assert load_campus(other).people == (Person("1", "Arts", "Student"),)


@pytest.mark.slow
def test_links_and_set_aside_types_survive_export_and_put_back(admin_client, campus):
    before, other = contents(load_campus(campus)), models.Campus.objects.create(name="Other", swing=0)
    Import(admin_client, other, ("export.xlsx", admin_client.get(url("export", campus)).content)).apply()
    assert contents(load_campus(other)) == before
    run(admin_client, campus)
    type_form(admin_client, campus, "Visitor").send(reserved="shared", show_up=50)
    type_form(admin_client, campus, "Staff").send(name="Faculty", also_uses=[pk(campus, "Visitor")])
    admin_client.post(url("permit_types_delete", campus, pk(campus, "Student")))
    assert links_of(campus) == {"Faculty": ("Visitor",)}
    admin_client.post(url("run_put_back", campus, 1))
    assert contents(load_campus(campus)) == before


@pytest.mark.slow
def test_a_backup_keeps_links_and_set_aside_types(transactional_db, tmp_path):
    campus = stored(modern())
    write_backup(tmp_path / "all.zip")
    call_command("flush", interactive=False)
    restore_backup(tmp_path / "all.zip")
    assert load_campus(campus).permit_types == modern().permit_types
