"""Reference values and helpers for the tests. The physics here shares no code with the backend."""
