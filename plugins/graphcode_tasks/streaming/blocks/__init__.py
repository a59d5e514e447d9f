"""The block file itself.

`layout` places the pieces and `pieces` codes one. `encoding` and `decoding` share out all pieces
of a file among the workers, and `graphs` does so for a graph in memory.
"""
