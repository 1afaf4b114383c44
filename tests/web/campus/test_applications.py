"""Choices, fallbacks and people with no building, as a campus is edited, run and published."""

from dataclasses import replace

import pytest
from django.core.management import call_command

from allocation import models
from allocation.planning.inputs.campus import NO_BUILDING, PermitType, Person
from allocation.planning.inputs.readiness import gaps
from allocation.services.campus.erasing import erase_person
from allocation.services.campus.scenarios import add_change
from allocation.services.campus.zones import candidates, zone_id
from allocation.services.counts.issued import held_by_people
from allocation.services.installation.backups import restore_backup, write_backup
from allocation.services.plans.runs import load_report, load_versus
from allocation.services.storage import packing
from allocation.services.storage.loading import load_campus, load_counts
from allocation.tables.writing.export import campus_tables
from tests.campuses import campus_of, with_type
from tests.web.helpers import edit_grid, run, stored, url, words_of

ADA = Person("1", "Arts", "Gold", choices=("North", "Outer", "any"))
ON_BLUE = Person("2", "Arts", "Gold", current_lot="East", current_type="Blue")


def tiered(*people):
    """Gold falls back to Blue, and Blue to Green. East and West are the zone Outer."""
    types = [
        PermitType("Blue", show_up=0.7, price=400, fallback="Green"),
        PermitType("Gold", reserved=True, price=900, fallback="Blue"),
        PermitType("Green", show_up=0.7, price=100),
        PermitType("Visitor", reserved=True, set_aside=True),
    ]
    sections = [("East", "Blue", 20), ("North", "Gold", 10), ("South", "Green", 20), ("West", "Blue", 20)]
    campus = campus_of(types, sections, {"Arts": {"Gold": 15, "Blue": 5}}, [100, 200, 300, 400])
    zoned = (replace(s, permit_zone="Outer" * (s.permit_types == ("Blue",))) for s in campus.sections)
    return replace(campus, sections=tuple(zoned), people=people)


def lots_only(wanted=None, people=()):
    types = [PermitType("Staff", show_up=0.7, wanted=wanted)]
    return replace(campus_of(types, [("North", "Staff", 50), ("South", "Staff", 30)], {}, []), people=people)


def choices_in(campus):
    return [person.choices for person in load_campus(campus).people]


def fallbacks_in(campus):
    return {each.name: each.fallback for each in load_campus(campus).permit_types if each.fallback}


def send(client, address, **changes):
    """The form as its page shows it, with those changes."""
    page = client.get(address)
    forms = [page.context["form"]]
    if sections := getattr(forms[0], "sections", None):
        forms += [sections.management_form, *sections]
    shown = {f.html_name: f.value() for form in forms for f in form if f.value() not in (None, False)}
    return client.post(address, shown | changes)


def page_of(campus, table, name, action="edit"):
    records = getattr(campus, table)
    return url(f"{table}_{action}", campus, records.get(**{"code" if table == "people" else "name": name}).pk)


def delete(client, address):
    """Returns what the confirmation said."""
    said = words_of(client.get(address))
    assert client.post(address).status_code == 302
    return said


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("Nort; East", "There is no lot or zone called “Nort”. Did you mean North?"),
        (
            "North, East, West",
            "There is no lot or zone called “North, East, West”. Check its spelling, and put",
        ),
        ("North; East; north", "North is listed twice. Keep it in one place."),
        ("Outer; Outer zone", "Outer is listed twice."),
        ("any; North", "Put “any” last"),
    ],
)
def test_bad_choices_get_one_message(admin_client, typed, message):
    campus = stored(tiered(ADA))
    [[error]] = (
        send(admin_client, page_of(campus, "people", "1"), choices=typed).context["form"].errors.values()
    )
    assert error.startswith(message)
    assert choices_in(campus) == [ADA.choices]


def test_ten_choices_are_the_most_and_a_name_may_hold_a_semicolon(admin_client):
    names = [f"Lot {n}; deck" for n in range(11)]
    inputs = campus_of([PermitType("Staff", show_up=0.7)], [(name, "Staff", 5) for name in names], {}, [])
    campus = stored(replace(inputs, people=(Person("1", NO_BUILDING, "Staff"),)))
    address = page_of(campus, "people", "1")
    assert "That is 11 choices. Keep the best 10." in words_of(
        send(admin_client, address, choices=";".join(names))
    )
    send(admin_client, address, choices=";".join(names[:10]) + ";")
    assert choices_in(campus) == [tuple(names[:10])]


def test_an_older_post_leaves_what_it_does_not_name(admin_client):
    person = ON_BLUE._replace(choices=("North",), priority=2)
    campus = stored(tiered(person))
    ids = campus.people.values("building_id", "permit_type_id", "current_lot_id").get()
    admin_client.post(page_of(campus, "people", "2"), ids | {"name": "Bo"})
    admin_client.post(
        page_of(campus, "permit_types", "Gold"), {"name": "Gold", "reserved": "reserved", "priority": 3}
    )
    assert load_campus(campus).people == (person._replace(name="Bo"),)
    assert load_campus(campus).type_by_name["Gold"] == replace(tiered().type_by_name["Gold"], priority=3)


def test_giving_up_a_lot_gives_up_the_type_held(admin_client):
    campus = stored(tiered(ON_BLUE))
    send(admin_client, page_of(campus, "people", "2"), current_lot_id="", building_id="")
    assert load_campus(campus).people == (Person("2", NO_BUILDING, "Gold"),)


def test_a_fallback_is_saved_with_its_history_and_a_loop_is_refused(admin_client):
    campus = stored(tiered())
    ids = dict(campus.permit_types.values_list("name", "pk"))
    green = page_of(campus, "permit_types", "Green")
    assert "in a loop: Blue → Green → Gold → Blue." in words_of(
        send(admin_client, green, fallback_id=ids["Gold"])
    )
    assert "That type is set aside" in words_of(send(admin_client, green, fallback_id=ids["Visitor"]))
    assert "Green is the fallback of Blue" in words_of(send(admin_client, green, reserved="set-aside"))
    assert fallbacks_in(campus) == {"Gold": "Blue", "Blue": "Green"}
    send(admin_client, page_of(campus, "permit_types", "Gold"), fallback_id=ids["Green"])
    assert list(campus.changes.get().details.values_list("field", "before", "after")) == [
        ("fallback", "Blue", "Green")
    ]


def test_tiers_become_fallbacks_in_one_click(admin_client):
    types = [
        PermitType("Access", show_up=0.7, price=950, accessible=True, also_uses=("Gold",)),
        PermitType("Blue", show_up=0.7, price=400, also_uses=("Green",)),
        PermitType("Gold", show_up=0.7, price=900, also_uses=("Blue", "Green")),
        PermitType("Green", show_up=0.7, price=100, also_uses=("Night",)),
        PermitType("Night", show_up=0.7, price=100),
    ]
    campus = stored(campus_of(types, [("North", "Gold", 5)], {}, []))
    assert "Gold to Blue and Blue to Green" in words_of(admin_client.get(url("permit_types", campus)))
    page = admin_client.post(url("permit_types_tiers", campus), follow=True)
    assert fallbacks_in(campus) == {"Gold": "Blue", "Blue": "Green"}
    assert campus.changes.get().summary == "2 permit types changed"
    assert "Make them fallbacks" not in page.text


def test_choices_follow_renamed_lots_and_zones(admin_client):
    campus = stored(tiered(ADA))
    send(admin_client, page_of(campus, "lots", "North"), name="Deck")
    ticked = [each.key for each in candidates(campus) if each.zone]
    admin_client.post(url("zones_edit", campus, zone_id("Outer")), {"name": "Rim", "sections": ticked})
    assert choices_in(campus) == [("Deck", "Rim", "any")]
    send(admin_client, page_of(campus, "lots", "South"), name="Rim")
    assert choices_in(campus) == [("Deck", "Rim zone", "any")]


def test_a_deleted_lot_leaves_the_lists_and_says_who_will_take_any(admin_client):
    campus = stored(tiered(ADA, ADA._replace(id="2", choices=("North",))))
    said = delete(admin_client, page_of(campus, "lots", "North", "delete"))
    assert "among the choices of 2 people" in said
    assert "the only choice of 1 person, who will then take any lot" in said
    assert choices_in(campus) == [("Outer", "any"), ()]
    assert campus.people.filter(choices="").count() == 1


def test_a_deleted_zone_gives_way_to_its_lots(admin_client):
    campus = stored(tiered(ADA, ADA._replace(id="2", choices=("West", "Outer"))))
    assert "choices of 2 people" in delete(admin_client, url("zones_delete", campus, zone_id("Outer")))
    assert choices_in(campus) == [("North", "East", "West", "any"), ("West", "East")]
    assert campus.changes.filter(action__startswith="Put East and West in place of the zone Outer").exists()


def test_a_zone_that_loses_its_last_section_gives_way_to_its_lot(admin_client):
    campus = stored(tiered(ADA))
    for lot in "East", "West":
        send(admin_client, page_of(campus, "lots", lot), **{"sections-0-permit_zone": ""})
    assert choices_in(campus) == [("North", "West", "any")]


def test_a_zone_emptied_in_the_grid_gives_way_to_its_lots(admin_client):
    campus = stored(tiered(ADA))
    column = f"types:{campus.permit_types.get(name='Blue').pk}"
    edits = [[str(lot.pk), column, "", "20"] for lot in campus.lots.filter(name__in=["East", "West"])]
    assert not edit_grid(admin_client, campus, "lots", *edits)
    assert choices_in(campus) == [("North", "East", "West", "any")]


def test_deleting_the_type_held_takes_the_permit_and_joins_the_chain(admin_client):
    campus = stored(tiered(ON_BLUE))
    said = delete(admin_client, page_of(campus, "permit_types", "Blue", "delete"))
    assert "the permits of 1 holder who asked for another type" in said
    assert "the fallback of Gold. Green takes that place" in said
    assert load_campus(campus).people == (Person("2", "Arts", "Gold"),)
    assert fallbacks_in(campus) == {"Gold": "Green"}


def test_deleting_the_type_asked_for_keeps_those_who_hold_another(admin_client):
    campus = stored(tiered(ADA, ON_BLUE))
    assert "1 person on the list" in delete(admin_client, page_of(campus, "permit_types", "Gold", "delete"))
    assert load_campus(campus).people == (ON_BLUE._replace(permit_type="Blue"),)


def test_deleting_a_building_leaves_those_who_have_none(admin_client):
    campus = stored(tiered(ADA._replace(building=NO_BUILDING), ON_BLUE))
    assert "1 person on the list" in delete(admin_client, page_of(campus, "buildings", "Arts", "delete"))
    assert load_campus(campus).people == (ADA._replace(building=NO_BUILDING),)


def test_the_export_has_the_contracts_columns():
    tables = campus_tables(tiered(ADA._replace(building=NO_BUILDING, priority=2), ON_BLUE))
    first, second = (dict(zip(tables["people"][0], row, strict=True)) for row in tables["people"][1:])
    names = "building", "choices", "priority", "current_type"
    assert [first[name] for name in names] == [None, "North;Outer;any", 2, None]
    assert [second[name] for name in names] == ["Arts", None, None, "Blue"]
    assert [row[-1] for row in tables["permit_types"]] == ["fallback", "Green", "Blue", None, None]
    assert list(campus_tables(lots_only(90))) == ["permit_types", "lots", "campus"]


def test_a_backup_keeps_fallbacks_and_people_with_no_building(transactional_db, tmp_path):
    inputs = tiered(ADA._replace(building=NO_BUILDING), ON_BLUE)
    campus = stored(inputs)
    write_backup(tmp_path / "all.zip")
    call_command("flush", interactive=False)
    restore_backup(tmp_path / "all.zip")
    assert (load_campus(campus).permit_types, load_campus(campus).people) == (
        inputs.permit_types,
        inputs.people,
    )


def test_the_list_and_the_permits_out_go_by_the_type_held(admin_client):
    campus = stored(tiered(ADA._replace(building=NO_BUILDING), ON_BLUE))
    ids = dict(campus.permit_types.values_list("name", "pk"))

    def found(**filters):
        return [row[0].code for row in admin_client.get(url("people", campus), filters).context["people"]]

    assert held_by_people(campus) == {("East", "Blue"): 1}
    assert found(permit_type=ids["Gold"]) == ["1", "2"]
    assert found(permit_type=ids["Gold"], status="holds") == []
    assert (
        found(permit_type=ids["Blue"], status="holds")
        == found(zone="Outer")
        == found(status="fallback")
        == ["2"]
    )
    assert found(building=-1) == ["1"]
    assert "No fixed building Gold – North; Outer; any" in words_of(admin_client.get(url("people", campus)))


def test_publishing_stores_the_type_given_and_putting_back_can_keep_it(admin_client):
    campus = stored(tiered(*(Person(f"{n:02}", "Arts", "Gold", rank=n) for n in range(11))))
    run(admin_client, campus, "ceiling", max_risk=5)
    admin_client.post(url("run_publish", campus, 1), {"name": "Autumn"})
    assert held_by_people(campus) == {("North", "Gold"): 10, ("East", "Blue"): 1}
    last = load_campus(campus).people[-1]
    assert (last.permit_type, last.current_type) == ("Gold", "Blue")

    run(admin_client, campus, "ceiling", max_risk=5, protect_holders="on")
    first, second = campus.runs.order_by("number")
    assert load_report(second).today.waiting == 0
    differing = str(load_versus(first, second).inputs().rows)
    assert "Run 2 starts from the plan of run 1" in differing
    assert "current type" not in differing

    admin_client.post(url("run_put_back", campus, 1), {"keep_lots": "on"})
    assert load_campus(campus).people[-1] == last


@pytest.mark.parametrize(
    ("change", "is_proposed"),
    [
        ({"kind": "close"}, True),
        ({"kind": "spaces", "spaces": 49}, True),
        ({"kind": "spaces", "spaces": 51}, False),
    ],
)
def test_a_what_if_that_takes_spaces_from_the_plan_in_force_proposes_rehousing(
    admin_client, admin_user, change, is_proposed
):
    inputs = campus_of([PermitType("Staff", show_up=0.7)], [("North", "Staff", 50)], {"Arts": {}}, [20])
    campus = stored(replace(inputs, people=(Person("1", "Arts", "Staff", current_lot="North"),)))
    scenario = models.Scenario.objects.create(campus=campus, name="Works", key="works")
    section = {"permit_types": [campus.permit_types.get().pk]} if "spaces" in change else {}
    add_change(
        scenario=scenario,
        actor=admin_user,
        change=change | section | {"lot": campus.lots.get(name="North").pk},
    )

    def is_ticked(address):
        return admin_client.get(address).context["form"]["purpose"].value() == "rehouse"

    assert not is_ticked(url("scenario", campus, scenario.pk))
    run(admin_client, campus)
    admin_client.post(url("run_publish", campus, 1), {"name": "Autumn"})
    assert is_ticked(url("scenario", campus, scenario.pk)) == is_proposed
    assert not is_ticked(url("campus", campus))


def test_choices_are_followed_from_the_first_run(admin_client):
    form = admin_client.get(url("campus", stored(tiered(ADA)))).context["form"]
    assert (form["method"].value(), form["by_choice"].value()) == ("ceiling", True)


@pytest.mark.parametrize(
    "inputs",
    [lots_only(90), lots_only(people=tuple(Person(str(n), NO_BUILDING, "Staff") for n in range(90)))],
)
def test_a_campus_with_no_buildings_is_ready(admin_client, inputs):
    campus = stored(inputs)
    said = words_of(admin_client.get(url("campus", campus)))
    assert "With no buildings, a plan gives permits and risks" in said
    assert "Run allocation" in said
    assert "Staff 90 63 80" in said
    assert "About 63 cars a day" in said
    counted = packing.unpack_campus(packing.pack_campus(inputs))
    assert load_counts(campus).demand == counted.demand == {(NO_BUILDING, "Staff"): 90}


def test_a_list_of_people_replaces_the_number_wanted(db):
    inputs = with_type(tiered(ADA), "Blue", wanted=500)
    counted = packing.unpack_campus(packing.pack_campus(inputs))
    assert load_counts(stored(inputs)).demand == counted.demand == {("Arts", "Gold"): 1}


def test_the_number_wanted_is_asked_for_where_nothing_else_gives_demand(admin_client):
    campus = stored(lots_only())
    assert [gap.topic for gap in gaps(load_counts(campus))] == ["buildings"]
    address = page_of(campus, "permit_types", "Staff")
    assert 'name="wanted"' in admin_client.get(address).text.partition("More settings")[0]
    send(admin_client, address, wanted=90)
    assert gaps(load_counts(campus)) == []


def test_a_what_if_adds_a_lot_without_asking_where(admin_client):
    campus = stored(lots_only(90))
    scenario = models.Scenario.objects.create(campus=campus, name="Deck", key="deck")
    values = {"name": "Deck", "spaces": 9, "permit_types": [campus.permit_types.get().pk]}
    assert admin_client.post(url("scenario_add", campus, scenario.pk, "add"), values).status_code == 302


def test_the_outlook_names_fallbacks(admin_client):
    said = words_of(admin_client.get(url("campus", stored(tiered()))))
    assert "At least 5 people will miss it. Its fallback is Blue." in said
    assert "A space for its own applicants. Those who miss Gold compete for it too." in said


def test_an_erased_persons_choices_stay_only_with_a_nameless_stand_in(admin_client, admin_user):
    campus = stored(tiered(ADA._replace(name="Ada", priority=2)))
    send(admin_client, page_of(campus, "people", "1"), choices="West; any")
    run(admin_client, campus, "ceiling", max_risk=5, by_choice="on")
    erase_person(campus=campus, code="1", actor=admin_user)
    [stand_in] = load_report(campus.runs.get(), people=True).campus.people
    assert (stand_in.name, stand_in.choices, stand_in.priority) == ("Erased", ("West", "any"), 2)
    assert set(models.ChangeDetail.objects.values_list("before", "after")) == {("", "")}
