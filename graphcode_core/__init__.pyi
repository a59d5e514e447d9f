from graphcode_core.coding.model_file import Model
from graphcode_core.errors import DamagedFileError, GraphcodeError, PluginError
from graphcode_core.files.graphs import read, write
from graphcode_core.graph import Column, Graph
from graphcode_core.recipe.running import run
from graphcode_core.registry import plugins, register
from graphcode_core.testing import check
from graphcode_core.testing.compiling import compile
from graphcode_core.tree import Tree, build_tree
from graphcode_tasks.compression.compress import Compressed, compress
from graphcode_tasks.compression.decompress import decompress, verify
from graphcode_tasks.compression.info import FileInfo, info
from graphcode_tasks.compression.measure import Measurement, measure
from graphcode_tasks.compression.train import train
from graphcode_tasks.experiment.task import experiment
from graphcode_tasks.learning_experiment import learning_experiment
from graphcode_tasks.new_plugin import new_plugin
from graphcode_tasks.select.result import Study
from graphcode_tasks.select.scikit_learn import GraphicalModelMDL
from graphcode_tasks.select.task import select
from graphcode_tasks.streaming.reader import BlockFile

__all__ = [
    "BlockFile",
    "Column",
    "Compressed",
    "DamagedFileError",
    "FileInfo",
    "Graph",
    "GraphcodeError",
    "GraphicalModelMDL",
    "Measurement",
    "Model",
    "PluginError",
    "Study",
    "Tree",
    "build_tree",
    "check",
    "compile",
    "compress",
    "decompress",
    "experiment",
    "info",
    "learning_experiment",
    "measure",
    "new_plugin",
    "plugins",
    "read",
    "register",
    "run",
    "select",
    "train",
    "verify",
    "write",
]
