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
    "invitation": "colleagues",
    "access": "colleagues",
    "history": "colleagues#undoing-a-mistake",
    "api:page": "api",
    "campus_new": "spreadsheets",
    "campus": "runs",
    "campus_settings": "ideas#permits-and-cars",
    "campus_delete": "privacy",
    "permit_types": "campus#permit-types",
    "permit_types_grid": "campus#permit-types",
    "periods": "campus#periods",
    "lots": "campus#the-grids",
    "lots_new": "campus#lots-and-zones",
    "lots_edit": "campus#lots-and-zones",
    "zones": "campus#lots-and-zones",
    "buildings": "campus#the-grids",
    "distances": "campus#the-grids",
    "map": "campus#the-map",
    "people": "campus#people",
    "people_erase": "privacy",
    "import": "spreadsheets",
    "import_preview": "spreadsheets#the-preview",
    "counts": "counts",
    "counts_add": "counts#bringing-counts-in",
    "counts_issued": "counts#permits-out",
    "counts_lot": "counts#days-left-out",
    "counts_learn": "counts#learning-the-rates",
    "scenarios": "suggestions#what-ifs",
    "compare": "suggestions#what-ifs",
    "runs": "runs#the-summary",
    "run_allocation": "runs#the-other-tabs",
    "run_risk": "ideas#how-far-to-trust-a-risk",
    "run_waiting": "ideas#who-gets-a-permit-and-where",
    "run_walks": "methods#where-people-park",
    "run_policy": "methods#comparisons",
    "run_spaces": "suggestions",
    "run_people": "methods#the-queue",
    "run_publish": "publishing",
    "run_put_back": "colleagues#undoing-a-mistake",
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
