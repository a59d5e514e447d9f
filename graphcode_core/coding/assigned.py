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
SECTIONS = {
    ("loops", 1): 1,  # the first two are also the flags of format version 1
    ("names", 1): 2,
    ("directions", 1): 3,
    ("repeats", 1): 4,
    ("modes", 1): 5,
    ("weights", 1): 6,
    ("attributes", 1): 7,
    ("exact", 1): 8,
}
