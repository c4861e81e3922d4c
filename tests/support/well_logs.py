"""Synthetic well logs, from response equations written apart from those of the plugin."""

import numpy as np

from underfoot.backend.boreholes import WellLog, ZoneConstants

NAMES = ("por", "sx0", "sw", "vsh", "quartz")
# Dobróka and Szabó's four layers: POR, SX0, SW, VSH and quartz.
FOUR_LAYERS = np.array(
    [
        [0.2, 0.8, 0.4, 0.3, 0.5],
        [0.1, 1, 1, 0.8, 0.1],
        [0.3, 0.8, 0.3, 0.1, 0.6],
        [0.1, 1, 1, 0.6, 0.3],
    ]
)
FOUR_ROCKS = np.repeat(FOUR_LAYERS, [60, 20, 80, 40], axis=0)
BOUNDARIES = (6.0, 8.0, 16.0)
# The operator's, for the Hugin Formation.
VOLVE = ZoneConstants(
    matrix_density=2.65, filtrate_density=0.8, clean_gr=12, shale_gr=115, n=2.45, rw=0.019
)
CONSTANTS = ZoneConstants(
    rw=0.1,
    rmf=0.3,
    rsh=2.5,
    clean_gr=25,
    shale_gr=140,
    clean_sp=-42,
    shale_sp=0,
    shale_density=2.45,
    shale_neutron=0.33,
    shale_sonic=330,
)


def clastic_curves(rocks, m=2.0, n=2.0, hydrocarbon=(0.8, 0.9, 750)):
    por, sx0, sw, vsh, quartz = rocks.T

    def mix(filtrate, other, shale, sand):
        return por * (sx0 * filtrate + (1 - sx0) * other) + vsh * shale + quartz * sand

    def resistivity(water, saturation):
        paths = vsh ** (1 - vsh / 2) / 2.5**0.5 + por ** (m / 2) / water**0.5
        return (paths * saturation ** (n / 2)) ** -2

    density = mix(1, hydrocarbon[0], 2.45, 2.65)
    return {
        "gr": (vsh * 2.45 * 140 + quartz * 2.65 * 25) / density,
        "sp": -42 * (1 - vsh),
        "density": density,
        "neutron": mix(1, hydrocarbon[1], 0.33, -0.04),
        "sonic": mix(620, hydrocarbon[2], 330, 182),
        "shallow": resistivity(0.3, sx0),
        "deep": resistivity(0.1, sw),
    }


def noisy_well(curves, noise=0.05, seed=0):
    """Sampled every 0.1 m, with relative Gaussian noise."""
    random = np.random.default_rng(seed)
    noisy = {name: each * random.normal(1, noise, each.size) for name, each in curves.items()}
    return WellLog("Test", 0.05 + 0.1 * np.arange(len(next(iter(noisy.values())))), noisy)


def random_rocks(count, seed=0):
    """Layers of 2 to 10 m."""
    random = np.random.default_rng(seed)
    por, vsh, sw = random.uniform([0.08, 0.05, 0.2], [0.3, 0.65, 1], (count // 20, 3)).T
    layers = np.column_stack([por, sw**0.3, sw, vsh, 1 - por - vsh])
    return np.repeat(layers, random.integers(20, 100, len(layers)), axis=0)[:count]


def rocks_of(table, suffix=""):
    return np.column_stack([table[name + suffix] for name in NAMES])


def model_error(result, rocks):
    """The RMS over all depths and the five parameters, in hundredths."""
    return 100 * np.sqrt(np.mean((rocks_of(result.samples) - rocks) ** 2))


def core_misfit(data, result, column):
    """The RMS from the plugs of Volve 15/9-19 A in the Hugin Formation."""
    cores = np.genfromtxt(data / "well-volve-19" / "15_9-19A-CORE.csv", delimiter=",", names=True)
    cores = cores[(cores["DEPTH"] > 3821.5) & (cores["DEPTH"] < 3919.6) & (cores["CPOR"] > 0)]
    assert len(cores) == 288
    ours = np.interp(cores["DEPTH"], result.samples["depth"], result.samples[column])
    return float(np.sqrt(np.mean((ours - cores["CPOR"] / 100) ** 2)))
