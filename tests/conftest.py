import gc
import os

import pytest
from hypothesis import HealthCheck, settings

from tests.support.etcd import ETCD
from tests.support.processes import MOSQUITTO, Mosquitto
from tests.support.spares import site_with_spares

# Each worker holds every library, so frequent collections are slow.
gc.set_threshold(100_000)
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    # CI installs every tool that a test needs, so a skip there hides a fault.
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"skipped in CI: {report.longrepr}"
    # A wait that ran out does not say why. The daemons' logs do.
    if report.failed and (folder := (item.funcargs or {}).get("tmp_path")):
        for log in sorted(folder.rglob("daemon.log")):
            lines = log.read_text(errors="replace").splitlines()[-15:]
            report.sections.append((f"End of {log.relative_to(folder)}", "\n".join(line[:300] for line in lines)))
    return report


@pytest.fixture(scope="session")
def needs_mosquitto():
    if not MOSQUITTO:
        pytest.skip("mosquitto is not installed")


@pytest.fixture
def mosquitto(needs_mosquitto, tmp_path):
    with Mosquitto(tmp_path) as broker:
        yield broker


@pytest.fixture(scope="session")
def needs_etcd():
    if not ETCD:
        pytest.skip("etcd is not installed")


@pytest.fixture
def spares(needs_etcd, mosquitto, tmp_path):
    with site_with_spares(tmp_path, mosquitto) as site:
        yield site
