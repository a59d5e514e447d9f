from pathlib import Path

from graphcode_core.testing import Conformance


class TestSquares(Conformance):
    name = "squares"
    fixtures = Path(__file__).parent / "fixtures"


class TestRidge(Conformance):
    name = "ridge"
