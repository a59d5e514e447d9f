"""Estimating the correlations of what the cells only hint at."""
