"""Physics and methods, usable without QGIS.

The public names are those in each subpackage's `__all__`. Modules that start with an underscore
may change in any release.
"""
