import pytest
from hypothesis import HealthCheck, settings

import solver

pytest.register_assert_rewrite("testkit", "tests.support")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail a test that would be skipped, as CI does")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips") and not item.get_closest_marker("outside_files"):
        report.outcome, report.longrepr = "failed", f"no test may be skipped: {report.longrepr}"
    return report


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart(session):
    """Fill the kernel cache once, before the parallel workers and the processes that tests start."""
    for floor in (solver.Roadmap([solver.Node("dock", 0, 0)], [], "dock"), solver.Layout(blocks=(1,) * 5)):
        solver.warm_up(floor)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One server for all tests that leave it as they found it."""
    from testkit.server import Server  # after its assertions have been registered

    started = Server(tmp_path_factory.mktemp("server"), workers=2)
    try:
        yield started.ready()
    finally:
        started.kill()
