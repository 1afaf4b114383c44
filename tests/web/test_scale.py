import numpy as np
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from allocation.planning.inputs.campus import PermitType
from tests.campuses import campus_of, with_people
from tests.web.everything import routes
from tests.web.helpers import run, stored, url


def queries_by_page(client, size):
    types = [PermitType(f"T{number}", show_up=0.7) for number in range(size // 2)]
    sections = [(f"L{lot}", each.name, 2) for lot in range(size) for each in types]
    buildings = {f"B{number}": {each.name: 2 for each in types} for number in range(size)}
    campus = stored(with_people(campus_of(types, sections, buildings, np.arange(size * size))))
    for number in range(size // 2 + 1):
        run(client, campus, name=str(number))
        campus.scenarios.create(name=str(number), key=str(number))
    pages = {
        name: url(name, campus, *[1][: len(arguments) - 1])
        for name, arguments in routes()
        if arguments in (("campus_id",), ("campus_id", "number"))
    }
    lots = pages.pop("lots")  # its layout depends on the number of types, so each is counted by itself
    pages |= {f"lots by {view}": f"{lots}?view={view}" for view in ("types", "sections")}
    counts = {}
    for name, address in pages.items():
        with CaptureQueriesContext(connection) as queries:
            client.get(address)
        counts[name] = len(queries)
    return counts


@pytest.mark.slow
def test_no_pages_query_count_grows_with_the_campus(admin_client):
    small, larger = queries_by_page(admin_client, 2), queries_by_page(admin_client, 12)
    assert len(small) > 40
    assert larger == small
