"""The names that were promised first. Unlike interface.txt, these are written by hand."""

import pytest

# The parameters that a call needs at most, the further ones, and the results.
PROMISED = {
    "importgravimeter": ("INPUT", "", "OUTPUT"),
    "bougueranomaly": (
        "INPUT GRAVITY_FIELD HEIGHT_FIELD",
        "DENSITY DENSITY_MAP DENSITY_FIELD NORMAL_GRAVITY ATMOSPHERE CURVATURE TERRAIN_FIELD DEM",
        "OUTPUT",
    ),
    "terraincorrection": (
        "INPUT HEIGHT_FIELD DEM",
        "DENSITY DENSITY_MAP RADIUS CURVATURE INNER_ZONE",
        "OUTPUT",
    ),
    "reductiondensity": ("INPUT FREE_AIR_FIELD HEIGHT_FIELD", "METHOD", "DENSITY DENSITY_ERROR"),
    "densitymap": ("INPUT FIELD", "", "OUTPUT"),
    "gridpoints": ("INPUT FIELD", "CELL_SIZE MAX_DISTANCE", "OUTPUT"),
    "regionalresidual": ("INPUT", "METHOD RADIUS DEGREE HEIGHT WAVELENGTH", "REGIONAL RESIDUAL"),
    "filtergrid": ("INPUT", "METHOD", "OUTPUT"),
    "sourcedepths": ("INPUT", "METHOD", "OUTPUT"),
    "basementdepth": (
        "INPUT",
        "DENSITY_CONTRAST WELLS WELL_DEPTH_FIELD METHOD TOLERANCE",
        "OUTPUT MISFIT",
    ),
    "basementgravity": ("INPUT", "DENSITY_CONTRAST", "OUTPUT"),
    "basementprofile": ("INPUT", "PROFILE", "OUTPUT"),
    "fitcylinders": ("INPUT", "PROFILE", "OUTPUT"),
    "importsoundings": ("INPUT", "", "OUTPUT"),
    "invertves": ("INPUT AB2_FIELD RHOA_FIELD", "ID_FIELD MN2_FIELD LAYERS", "OUTPUT"),
    "importedi": ("INPUT", "", "OUTPUT"),
    "invertmt": ("INPUT", "LAYERS", "OUTPUT"),
    "geoelectricsection": ("INPUT", "", "OUTPUT"),
    "pseudosection": ("INPUT", "", "OUTPUT"),
    "inductionarrows": ("INPUT", "", "OUTPUT"),
    "dippingbeds": ("INPUT OUTCROP DIP_AZIMUTH", "RESISTIVITIES DIPS", "OUTPUT"),
    "invertdippingbeds": ("INPUT", "", "OUTPUT"),
    "raytransmission": ("RECORDS", "CRS LOW_BAND HIGH_BANDS", "OUTPUT"),
    "transmissionmap": ("INPUT", "FIELD CELL_SIZE REFERENCE", "OUTPUT"),
    "importpicks": ("INPUT", "", "OUTPUT"),
    "tomography": ("INPUT FIELD", "CELL_SIZE EXTENT METHOD", "OUTPUT"),
    "seamdispersion": ("", "", ""),
    "seamthickness": ("INPUT", "", ""),
    "refraction": ("INPUT", "", ""),
    "refractionplan": ("", "", ""),
    "tracequality": ("RECORDS", "", ""),
    "syntheticseismogram": ("INPUT", "", ""),
    "invertimpedance": ("INPUT", "", ""),
    "invertlogs": ("INPUT", "TOP BOTTOM METHOD LAYERS", "OUTPUT LOGS"),
    "plasmaspectra": ("INPUT", "", "OUTPUT"),
    "correlatewells": ("INPUT", "", ""),
    "activationlog": ("INPUT", "", ""),
    "pointassociation": ("INPUT POLYGONS", "", ""),
}
DEFAULTS = {
    "bougueranomaly": {"DENSITY": 2670, "ATMOSPHERE": False, "CURVATURE": True},
    "terraincorrection": {"DENSITY": 2670, "RADIUS": 166700, "CURVATURE": True},
    "invertves": {"LAYERS": 0},
    "invertmt": {"LAYERS": 0},
    "dippingbeds": {"RESISTIVITIES": "10,20,5,inf", "DIPS": "3,5,10"},
    "raytransmission": {"LOW_BAND": "80-140", "HIGH_BANDS": "260-320,320-380,380-440"},
    "invertlogs": {"LAYERS": 0},
}
CHOICES = {
    "bougueranomaly NORMAL_GRAVITY": "GRS80, WGS84, GRS67, International 1930",
    "terraincorrection INNER_ZONE": "surface through the station, flat-topped cells",
    "reductiondensity METHOD": "smooth field, Nettleton, Parasnis, parallelograms",
    "regionalresidual METHOD": "rings, polynomial, upward continuation, low-pass, control points",
    "basementdepth METHOD": "point-wise, Bott, Gauss-Newton",
    "tomography METHOD": "robust and edge-preserving, CG, SIRT, weighted CG, weighted SIRT, "
    "annealing, weighted annealing",
    "invertlogs METHOD": "interval, depth by depth",
}


@pytest.mark.parametrize("name", PROMISED)
def test_names_and_what_a_call_needs(qgis, name):
    inputs, options, results = (set(names.split()) for names in PROMISED[name])
    algorithm = qgis.algorithmById(f"underfoot:{name}")
    given = [each for each in algorithm.parameterDefinitions() if not each.isDestination()]
    assert inputs | options <= {each.name() for each in given}
    assert results <= {output.name() for output in algorithm.outputDefinitions()}
    assert _needed(given) <= inputs
    assert _needed(algorithm.destinationParameterDefinitions()) <= {"OUTPUT", *results}
    for parameter, default in DEFAULTS.get(name, {}).items():
        assert algorithm.parameterDefinition(parameter).defaultValue() == default


@pytest.mark.parametrize("place", CHOICES)
def test_choices_keep_their_order(qgis, place):
    name, parameter = place.split()
    definition = qgis.algorithmById(f"underfoot:{name}").parameterDefinition(parameter)
    promised = CHOICES[place].lower().split(", ")
    assert [option.lower() for option in definition.options()][: len(promised)] == promised
    assert definition.defaultValue() == 0


def _needed(definitions):
    from underfoot.processing_algs.common import compat

    return {
        each.name()
        for each in definitions
        if compat.plain(each.defaultValue()) is None and not each.flags() & compat.OPTIONAL
    }
