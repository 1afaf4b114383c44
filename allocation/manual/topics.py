"""Which part of the manual explains each page."""

from contextlib import suppress
from pathlib import PurePosixPath

from django.urls import Resolver404, resolve, reverse

# By route name. A route with no line takes that of the nearest page above it: lots/7/delete/ that of lots/.
TOPICS = {
    "home": "guide",
    "login": "deployment#accounts-and-sign-on",
    "setup": "deployment#accounts-and-sign-on",
    "password_reset": "deployment#accounts-and-sign-on",
    "openid_connect_login": "deployment#single-sign-on",
    "account": "deployment#accounts-and-sign-on",
    "accounts": "deployment#accounts-and-sign-on",
    "invitation": "guide#colleagues-and-history",
    "access": "guide#colleagues-and-history",
    "history": "guide#colleagues-and-history",
    "api:page": "api",
    "campus_new": "guide#1-bring-your-spreadsheets-in",
    "campus": "guide#2-make-a-plan",
    "campus_settings": "campus#periods-swing-and-turnout",
    "campus_delete": "deployment#personal-data",
    "permit_types": "campus",
    "permit_types_grid": "campus#the-grids",
    "periods": "campus#periods-swing-and-turnout",
    "lots": "campus#the-grids",
    "lots_new": "methods#words",
    "lots_edit": "methods#words",
    "zones": "campus#zones-hierarchies-and-other-spaces",
    "buildings": "campus#the-grids",
    "distances": "campus#the-grids",
    "map": "maps#placing-lots-and-buildings",
    "people": "runs#people-and-publishing",
    "people_erase": "deployment#personal-data",
    "import": "tables",
    "import_preview": "importing#cleaning-up-in-the-preview",
    "counts": "counts#using-the-pages",
    "counts_add": "counts#bringing-counts-in",
    "counts_issued": "counts#permits-out",
    "counts_lot": "counts#days-left-out",
    "scenarios": "runs#what-ifs",
    "compare": "runs#what-ifs",
    "runs": "runs#reading-a-run",
    "run_risk": "methods#how-far-to-trust-a-risk",
    "run_waiting": "methods#who-gets-a-permit",
    "run_walks": "methods#where-they-park",
    "run_policy": "methods#the-comparison-without-the-reserved-rule",
    "run_spaces": "suggestions",
    "run_people": "runs#people-and-publishing",
    "run_publish": "guide#3-publish-it",
    "run_put_back": "guide#colleagues-and-history",
}


def help_address(path: str) -> str:
    name, mark, anchor = _topic(path).partition("#")
    return reverse("manual_page", args=[name]) + mark + anchor


def _topic(path: str) -> str:
    for each in path, *(f"{parent}/" for parent in PurePosixPath(path).parents):
        with suppress(Resolver404):
            if topic := TOPICS.get(resolve(each).view_name):
                return topic
    return TOPICS["home"]
