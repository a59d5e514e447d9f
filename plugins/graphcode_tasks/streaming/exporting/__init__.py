"""From a block file to an edge list, Parquet or the original's bytes. It starts in `records`."""
