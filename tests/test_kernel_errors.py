"""A kernel that does not compile gives its author's line and the rule that it breaks."""

import inspect

import numpy as np
import pytest

from graphcode_core import PluginError, compress, register
from graphcode_core.protocols import compiled, kernel
from graphcode_core.protocols.coders import ContextModel, CountCoder, Wrapper, pivot

WEIGHTS = {1: 2}
STEPS = [1, 2]


def makes_a_dict(level):
    seen = {}  # here
    seen[pivot(level)] = 1


def reads_a_dict(level):
    level.notes[0, 0] = WEIGHTS[pivot(level)]  # here


def reads_a_list(level):
    level.notes[0, 0] = STEPS[pivot(level)]  # here


def makes_an_array(level):
    scratch = np.zeros(4)  # here
    level.notes[0, 0] = scratch[0]


def copies_an_array(level):
    level.notes[0, 1] = level.notes.copy()[0, 0]  # here


def plain_helper(level):
    return pivot(level)


def calls_a_plain_helper(level):
    plain_helper(level)  # here


@compiled
def inner(level):
    return plain_helper(level)  # here


def calls_it_from_a_helper(level):
    inner(level)


@compiled
def mistyped(level):
    return level.notes.rows  # here


def calls_a_mistyped_helper(level):
    mistyped(level)


def has_no_self(level):
    level.notes[0, 0] = self.most  # here  # noqa: F821


def marked_line(function):
    lines, first = inspect.getsourcelines(function)
    return next(number for number, line in enumerate(lines, first) if "# here" in line)


def assert_refused(coder, culprit, rule):
    with pytest.raises(PluginError, match=rule) as caught:
        compress([(0, 1), (1, 2)], coder=coder)
    message = str(caught.value)
    assert f"{__file__}, line {marked_line(culprit)}," in message and "\n" not in message


@pytest.mark.parametrize(
    ("function", "culprit", "rule"),
    [
        (makes_a_dict, None, "no dicts"),
        (reads_a_dict, None, "no dicts"),
        (reads_a_list, None, "`STEPS` is a Python object"),
        (makes_an_array, None, "may not create arrays"),
        (copies_an_array, None, "may not create arrays"),
        (calls_a_plain_helper, None, "`plain_helper` .* needs @compiled"),
        (calls_it_from_a_helper, inner, "`plain_helper` .* needs @compiled"),
        (calls_a_mistyped_helper, mistyped, "Unknown attribute 'rows'"),
        (has_no_self, None, "no `self`"),
    ],
)
def test_a_context_models_mistake(function, culprit, rule):
    class Mine(ContextModel):
        name, contexts, mark_cells = "mine", 2, staticmethod(function)

    assert_refused(Mine(), culprit or function, rule)


class Method(ContextModel):
    name, contexts = "mine", 2

    def mark_cells(self, level):  # here
        pass


class Closure(ContextModel):
    name, contexts = "mine", 2

    @property
    def mark_cells(self):
        def mark_cells(level):
            level.notes[0, 0] = self.contexts  # here

        return mark_cells


@pytest.mark.parametrize("model", [Method, Closure])
def test_self_in_a_context_model(model):
    assert_refused(model(), model, "no `self`")


class Stateless(CountCoder):
    def begin(self, channel, vertices, edges, degrees):
        return None


class Undecorated(Stateless):
    @staticmethod
    def code_counts(channel, counts, coded, state):  # here
        pass


class Bound(Stateless):
    @compiled
    def code_counts(self, channel, counts, coded, state):  # here
        pass


class DictState(CountCoder):
    def begin(self, channel, vertices, edges, degrees):
        return {"seen": 0}

    @staticmethod
    @compiled
    def code_counts(channel, counts, coded, state):  # here
        pass


@pytest.mark.parametrize(
    ("counts", "rule"),
    [(Undecorated, "needs @compiled"), (Bound, "no `self`"), (DictState, "`state` .* object")],
)
def test_a_wrappers_mistake(counts, rule):
    class Mine(Wrapper):
        name = "mine"

        def start(self, statistics):
            return counts()

    register(Mine())
    assert_refused("mine+iid", counts, rule)


def test_a_kernel_that_calls_a_kernel():
    first = kernel(lambda number: number)
    with pytest.raises(PluginError, match=r"`first` .* @compiled in place of @kernel"):
        kernel(lambda number: first(number))(1)
