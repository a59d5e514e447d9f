"""The coding engine, for tasks that code graphs or measure them."""

from graphcode_core.coding.composition import compose

__all__ = ["compose"]
