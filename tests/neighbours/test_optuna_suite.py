"""Optuna's own tests of a sampler."""

import pytest

from pyhybrid.optuna import Sampler

cases = pytest.importorskip("optuna.testing.pytest_samplers")


class TestAsOptunaDoes(cases.BasicSamplerTestCase, cases.MultiObjectiveSamplerTestCase):
    @pytest.fixture
    def sampler(self):
        return Sampler
