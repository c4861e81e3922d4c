"""The base class, and the conversions between QGIS and the backend.

`algorithm`, `parameters` and `compat` import nothing but QGIS, so that the provider loads quickly,
and loads even where a scientific package is missing.
"""
