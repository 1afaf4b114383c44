"""schemathesis makes requests from the API's own description, and checks each answer against it."""

import pytest
from django.core.handlers.wsgi import WSGIHandler
from django.core.signals import request_finished, request_started
from django.db import close_old_connections, transaction
from hypothesis import HealthCheck, Phase, given, settings, strategies

from tests.api.script import ok
from tests.api.test_access import COUNT, REQUESTS

pytestmark = pytest.mark.slow


@pytest.fixture
def application():
    """In this process and this test's transaction, as Django's own client is."""
    for signal in request_started, request_finished:
        signal.disconnect(close_old_connections)
    yield WSGIHandler()
    for signal in request_started, request_finished:
        signal.connect(close_old_connections)


@pytest.mark.parametrize("name", sorted({name.split()[0] for name in REQUESTS}))
def test_no_request_breaks_it_and_every_answer_is_as_described(script, campus, application, request, name):
    import schemathesis  # here, since it takes seconds
    from schemathesis.specs.openapi import checks

    script.run_and_publish()
    sent = int(script.send(("people.csv", "id,rank\nprivate-1,1"))["Location"].rpartition("/")[2])
    ok(script.post("/runs"))
    for signal in request_started, request_finished:
        signal.disconnect(close_old_connections)  # Django's client has connected it again
    operation = schemathesis.openapi.from_wsgi("/api/v1/openapi.json", application).find_operation_by_id(name)
    wanted = [
        schemathesis.checks.not_a_server_error,
        checks.status_code_conformance,
        checks.content_type_conformance,
        checks.response_schema_conformance,
    ]
    cases = strategies.one_of([operation.as_strategy(mode) for mode in schemathesis.GenerationMode])
    real, statuses = {"campus_id": campus.pk, "number": 2, "import_id": sent}, set()

    @settings(
        max_examples=200 if request.config.getoption("--thorough") else 25,
        suppress_health_check=list(HealthCheck),
        phases=[Phase.generate],
    )
    @given(case=cases, is_real=strategies.sampled_from([True, True, True, False]))
    def answers(case, is_real):
        if is_real:  # by chance it would never name a campus or a lot that exists
            case.path_parameters = {key: real[key] for key in case.path_parameters}
            for count in case.body if isinstance(case.body, list) else ():
                if isinstance(count, dict) and isinstance(count.get("lot"), str):
                    count["lot"] = COUNT["lot"]
        with transaction.atomic():
            response = case.call(headers={"Authorization": f"Bearer {script.token}"})
            transaction.set_rollback(True)
        statuses.add(response.status_code)
        case.validate_response(response, checks=wanted)

    answers()
    assert statuses - {401, 403, 404}, "no request got past the door"
