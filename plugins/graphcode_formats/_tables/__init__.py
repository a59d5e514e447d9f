"""What all tables of edges share, whether they are text, Parquet, Feather, xlsx or JSON Lines."""
