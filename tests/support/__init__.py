"""Reference physics, synthetic data and helpers for the tests."""
