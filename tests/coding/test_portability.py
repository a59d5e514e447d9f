import json
import os
import subprocess
import sys

import pytest

from graphs import CODERS

DIGESTS = """
import hashlib, json, sys
import networkx as nx
from graphcode_core import compress
vertices = int(sys.argv[1])
graph = nx.powerlaw_cluster_graph(vertices, 4, 0.6, 1)
graph.add_edges_from([(2, 2), *((0, leaf) for leaf in range(1, vertices, 2))])
files = {coder: compress(graph, coder=coder, labels=True).data for coder in sys.argv[2:]}
print(json.dumps({coder: hashlib.sha256(data).hexdigest() for coder, data in files.items()}))
"""


def digests(vertices, **environment):
    command = [sys.executable, "-c", DIGESTS, str(vertices), *CODERS]
    return json.loads(subprocess.check_output(command, env=os.environ | environment))


@pytest.mark.parametrize(
    ("vertices", "environment"),
    [(3000, {"NUMBA_CPU_NAME": "generic"}), (50, {"NUMBA_DISABLE_JIT": "1"})],
)
def test_the_bytes_do_not_depend_on_the_machine(vertices, environment):
    assert digests(vertices, **environment) == digests(vertices)
