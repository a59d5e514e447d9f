import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from graphcode_core import compress, decompress
from rich_graphs import conversations, random_graph


def files(scale):
    graph = random_graph(1, 8 * scale, 20 * scale, 2 * scale)
    log = conversations(0, 60 * scale, 110 * scale)
    return [compress(each, keep="all", coder="iid").data for each in (graph, log)]


@pytest.mark.parametrize(
    ("scale", "environment"), [(10, {"NUMBA_CPU_NAME": "generic"}), (1, {"NUMBA_DISABLE_JIT": "1"})]
)
def test_the_bytes_of_the_sections_do_not_depend_on_the_machine(scale, environment):
    here = files(scale)
    times = decompress(here[-1]).edge_columns["time"].values
    assert (np.diff(times) >= 0).all(), "it should be coded as a log"
    path = os.pathsep.join([str(Path(__file__).parents[1]), os.environ.get("PYTHONPATH", "")])
    command = [sys.executable, "-W", "error::RuntimeWarning", __file__, str(scale)]
    printed = subprocess.check_output(command, env=os.environ | environment | {"PYTHONPATH": path})
    assert printed.decode().split() == [data.hex() for data in here]


if __name__ == "__main__":
    print(*(data.hex() for data in files(int(sys.argv[1]))))
