"""Algorithms for boreholes and samples."""
