"""From files of edges to a block file, through scratch files and within a budget of memory.

`pipeline` joins the stages: `text` or `parquet` saves the rows as `parts`, `numbering` finds the
vertices, and `ordering` sorts the records. The last two call on `sorter` if they must.
"""
