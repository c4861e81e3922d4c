"""Results that take their geometry and further fields from the features of a layer."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from qgis.core import QgsFeature

from ...backend.core import Table
from .features import FeatureTable, NewFeatures, from_table


def join(
    layer: FeatureTable, rows: Sequence[int | None], columns: Mapping[str, Any]
) -> NewFeatures:
    """A feature for each result. `rows` has its feature in the layer, or None if it has none."""
    results = [each.attributes() for each in from_table(Table(columns)).features]
    blank = {name: np.zeros(len(layer), values.dtype) for name, values in columns.items()}
    widened = layer.with_columns(blank)
    inherited = widened.fields.count() - len(columns)

    def features() -> Iterator[Any]:
        originals = list(widened.features)
        # Those without a feature come last, or a GeoPackage would give them the ids of others.
        for row, values in sorted(zip(rows, results), key=lambda pair: pair[0] is None):
            feature = QgsFeature(widened.fields) if row is None else originals[row]
            own = [None] * inherited if row is None else feature.attributes()[:inherited]
            feature.setAttributes(own + values)
            yield feature

    return replace(widened, features=features())
