"""The names of stations, which two algorithms look up."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..common.features import FeatureTable
    from ..common.inputs import Inputs


def station_names(get: Inputs, layer: FeatureTable, purpose: str) -> list[Any]:
    """From NAME_FIELD, or else from a field that plainly holds them."""
    if not get.has("NAME_FIELD"):
        if names := layer.column("station") if layer.has_field("station") else layer.labels():
            return names
        get.require("NAME_FIELD", purpose)
    return get.column(layer, "NAME_FIELD")
