"""The `seeds` mark, which gives a test its `seed`. docs/architecture.md says how to use it."""

import inspect

import pytest
from scipy.stats import binom


def pytest_addoption(parser):
    parser.addoption("--thorough", action="store_true", help="run every seed of the property tests")


def seeds_of(item):
    """The first fifth, but six at least, since tests choose their variants by a seed's remainder."""
    mark = item.get_closest_marker("seeds")
    [count] = mark.args
    if not item.config.getoption("--thorough"):
        count = min(count, max(count // 5, 6))
    return sorted({*range(count), *mark.kwargs.get("always", ())})


def pytest_generate_tests(metafunc):
    if mark := metafunc.definition.get_closest_marker("seeds"):
        metafunc.parametrize("seed", ["most"] if "passing" in mark.kwargs else seeds_of(metafunc.definition))


@pytest.hookimpl(tryfirst=True)
def pytest_pyfunc_call(pyfuncitem):
    """With `passing`, a test fails if fewer seeds pass than bad luck would explain once in a hundred times."""
    mark = pyfuncitem.get_closest_marker("seeds")
    if not mark or "passing" not in mark.kwargs:
        return None
    arguments = {name: pyfuncitem.funcargs[name] for name in inspect.signature(pyfuncitem.obj).parameters}
    seeds, failures = seeds_of(pyfuncitem), {}
    for seed in seeds:
        try:
            pyfuncitem.obj(**arguments | {"seed": seed})
        except AssertionError as failure:
            failures[seed] = failure
    least = max(1, int(binom.ppf(0.01, len(seeds), mark.kwargs["passing"])))
    if len(seeds) - len(failures) < least:
        message = f"{least} of {len(seeds)} seeds must pass, but these failed: {list(failures)}"
        raise AssertionError(message) from failures[min(failures)]
    return True
