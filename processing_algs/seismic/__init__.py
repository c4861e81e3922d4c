"""Seismic algorithms."""
