"""The webs of configs/examples/web-persistence, and their biomasses by SciPy's DOP853.

Usage: python3 ref_webs.py WEBS_DIR OUT_DIR
"""
import sys
from pathlib import Path

import numpy as np
from ref_common import save, sig
from scipy.integrate import solve_ivp
from scipy.sparse.csgraph import connected_components

WEBS, SPECIES, CONNECTANCE = 8, 50, 0.1

# As in the study.
HILL, INTAKE, HALF_SATURATION = 1.2, 8, 0.5

# What the test asks for: the first and the last web, at a time when no species is yet near extinction.
CHECKED, MASS_RATIO, END = (1, WEBS), 10, 20


def niche_web(random):
    """Each species eats all those in a stretch of the niche axis whose centre lies below its own place."""
    niche = np.sort(random.random(SPECIES))
    width = niche * random.beta(1, 1 / (2 * CONNECTANCE) - 1, SPECIES)
    width[0] = 0
    centre = random.uniform(width / 2, np.minimum(niche, 1 - width / 2))
    return (abs(niche - centre[:, None]) < width[:, None] / 2).astype(int)


def levels(eats):
    """One more than the mean of a species' prey. None if some loop of species is fed by no producer."""
    balance = np.eye(SPECIES) - eats / np.maximum(eats.sum(axis=1), 1)[:, None]
    return np.linalg.solve(balance, np.ones(SPECIES)) if np.linalg.matrix_rank(balance) == SPECIES else None


def usable_web(random):
    """Connected, and with a connectance within 3% of that asked for."""
    while True:
        eats = niche_web(random)
        if abs(eats.mean() / CONNECTANCE - 1) < 0.03 and connected_components(eats)[0] == 1 and levels(eats) is not None:
            return eats


def rates(_, biomass, eats, level):
    """Link by link, and so in another form than the study's."""
    is_producer = eats.sum(axis=1) == 0
    metabolism = np.where(is_producer, 0, 0.314 * MASS_RATIO ** (-0.25 * (level - 1)))
    offered = eats / np.maximum(eats.sum(axis=1), 1)[:, None] * biomass**HILL
    response = offered / (HALF_SATURATION**HILL + offered.sum(axis=1))[:, None]
    gained = (metabolism * INTAKE * biomass)[:, None] * response
    lost = gained.sum(axis=0) / np.where(is_producer, 0.45, 0.85)
    return is_producer * biomass * (1 - biomass) - metabolism * biomass + gained.sum(axis=1) - lost


def main(webs, out):
    random = np.random.default_rng(1)
    reference = []
    for web in range(1, WEBS + 1):
        eats = usable_web(random)
        level, start = levels(eats).round(3), random.uniform(0.05, 1, SPECIES).round(3)
        np.savetxt(Path(webs, f"links-{web}.csv"), eats, fmt="%d", delimiter=",")
        save(webs, f"species-{web}.csv", [{"level": one, "start": other} for one, other in zip(level, start)])
        if web in CHECKED:
            solved = solve_ivp(rates, (0, END), start, "DOP853", args=(eats, level), rtol=1e-12, atol=1e-30)
            reference += [
                {"row": web, "species": index + 1, "final": sig(final, 10)} for index, final in enumerate(solved.y[:, -1])]
    save(out, "web_persistence.csv", reference)


if __name__ == "__main__":
    main(*sys.argv[1:])
