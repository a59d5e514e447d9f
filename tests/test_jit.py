import subprocess
import sys

CALLEE = """
from graphcode_core.protocols import compiled
STEP = {step}
@compiled
def advance(number):
    return number {operator} STEP
"""
CALLER = """
from callee import advance
from graphcode_core.protocols import kernel
@kernel
def run(number):
    return advance(number)
print(run(10))
"""


def test_a_change_to_a_callee_in_another_file_is_compiled_anew(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)

    def run(step, operator):
        (tmp_path / "callee.py").write_text(CALLEE.format(step=step, operator=operator))
        command = [sys.executable, "-B", "caller.py"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
        return int(done.stdout), "Compiling" in done.stderr

    assert [run(1, "+"), run(1, "+"), run(2, "+"), run(2, "*")] == [
        (11, True),
        (11, False),
        (12, True),
        (20, True),
    ]
