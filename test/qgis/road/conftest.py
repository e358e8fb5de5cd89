from functools import partial

import pytest

from support.roads import Runner


@pytest.fixture
def tool(run, tmp_path):
    return Runner(run, tmp_path)


@pytest.fixture
def assign(tool):
    return partial(tool, "assignroad")
