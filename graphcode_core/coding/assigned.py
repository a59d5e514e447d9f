"""The numbers that the `.gcz` format assigns, so that a header need not spell these names out.

A number keeps its meaning for ever. Any other plugin is stored by name and works just the same.
"""

# By name and version. A file's coder byte is 16 * outer + model, where 0 is none.
OUTER_CODERS = {("degree", 1): 1, ("mix", 1): 2}
CONTEXT_MODELS = {
    ("iid", 1): 1,
    ("triangle", 1): 2,
    ("common-neighbours", 1): 3,
    ("four-motif", 1): 4,
}
SECTIONS = {("loops", 1): 1, ("names", 1): 2}  # 1 and 2 are also the flags of format version 1
