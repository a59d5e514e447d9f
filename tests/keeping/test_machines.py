import os
import subprocess
import sys
from pathlib import Path

import pytest

from graphcode_core import compress
from rich_graphs import conversations, random_graph


def files(scale):
    graphs = (
        random_graph(1, 8 * scale, 20 * scale, 2 * scale),
        conversations(0, 20 * scale, 90 * scale),
    )
    return " ".join(compress(graph, keep="all", coder="iid").data.hex() for graph in graphs)


@pytest.mark.parametrize(
    ("scale", "environment"), [(20, {"NUMBA_CPU_NAME": "generic"}), (1, {"NUMBA_DISABLE_JIT": "1"})]
)
def test_the_bytes_of_the_sections_do_not_depend_on_the_machine(scale, environment):
    path = os.pathsep.join([str(Path(__file__).parents[1]), os.environ.get("PYTHONPATH", "")])
    command = [sys.executable, "-W", "error::RuntimeWarning", __file__, str(scale)]
    printed = subprocess.check_output(command, env=os.environ | environment | {"PYTHONPATH": path})
    assert printed.decode().strip() == files(scale)


if __name__ == "__main__":
    print(files(int(sys.argv[1])))
