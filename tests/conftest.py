import signal

import pytest
from hypothesis import HealthCheck, settings

import pyhybrid

settings.register_profile(
    "quick",
    max_examples=20,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "long", settings.get_profile("quick"), max_examples=500, derandomize=False
)
settings.load_profile("quick")


@pytest.fixture
def interruptible():
    """Under nohup, and in a shell's background job, Python starts with SIGINT ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture(params=pyhybrid.methods())
def method(request):
    """The name of each method of the registry in turn."""
    return request.param
