"""Slow, literal versions of the model, which share no dynamics with the package."""

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from epiecon.results.paths import Day


def table_3(mass, disease, controls):
    """The net flows, from a list of Table 3's entries with the states numbered in its order."""
    meets = np.array([disease.meetings, disease.quarantined_meetings] * 6)
    met = meets * mass[:12]
    known = 1 - controls.isolation
    silent = disease.silent_transmission * (met[4:6].sum() + known * met[6:8].sum())
    ill = disease.ill_transmission * known * met[8:10].sum()
    alpha = (1 - controls.prevention) * (silent + ill) / met.sum() if met.sum() else 0.0
    xi, release = controls.quarantine, controls.release

    entries = []
    statuses = ["unknown", "negative", "unknown", "positive", "positive", "immune"]
    for pair, status in enumerate(statuses):
        entries += [(2 * pair, 2 * pair + 1, getattr(xi, status))]
        entries += [(2 * pair + 1, 2 * pair, getattr(release, status))]
    for q in (0, 1):
        entries += [
            (0 + q, 2 + q, controls.testing * disease.tagging),
            (4 + q, 6 + q, controls.testing),
            (0 + q, 4 + q, meets[q] * alpha + disease.imports),
            (2 + q, 6 + q, meets[q] * alpha + disease.imports),
            (4 + q, 8 + q, disease.onset),
            (6 + q, 8 + q, disease.onset),
            (8 + q, 10 + q, disease.recovery),
            (8 + q, 12, disease.death),
            (0 + q, 10, controls.vaccination),
            (2 + q, 10, controls.vaccination),
        ]
    change = np.zeros(13)
    for source, target, rate in entries:
        change[source] -= rate * mass[source]
        change[target] += rate * mass[source]
    return change


def quarantine_day_by_day(simulator, schedule):
    """A scenario's paths, with all but the immune meeting at a rate λ_Q that is solved for."""
    disease = simulator.own.disease

    def slope(_, y, levers, cut):
        unknown, negative, silent, positive, ill, immune, *_ = y
        others = unknown + negative + silent + positive + ill
        z = immune / (others + immune)
        meets = brentq(lambda m: m * m - (1 - cut) * (m * (1 - z) + z), 1e-9, 2, xtol=1e-15)
        known = disease.silent_transmission * positive + disease.ill_transmission * ill
        met = meets * (disease.silent_transmission * silent + (1 - levers.isolation) * known)
        hazard = meets * (1 - levers.masks) * met / (meets * others + immune) + disease.imports
        tau, vaccine = levers.mass_testing, levers.vaccination
        working = unknown + negative + silent + (1 - levers.isolation) * positive
        return [
            -(hazard + vaccine + tau * disease.tagging) * unknown,
            tau * disease.tagging * unknown - (hazard + vaccine) * negative,
            hazard * unknown - (tau + disease.onset) * silent,
            hazard * negative + tau * silent - disease.onset * positive,
            disease.onset * (silent + positive) - (disease.recovery + disease.death) * ill,
            disease.recovery * ill + vaccine * (unknown + negative),
            disease.death * ill,
            hazard * (unknown + negative),
            tau * (unknown + silent),
            levers.isolation * (positive + ill),
            1 - meets * working - immune,
        ]

    def row(y, cut):
        unknown, negative, silent, positive, ill, immune, dead, new, tests, confined, lost = y
        stocks = (unknown + negative, silent + positive + ill, immune, dead, ill, positive + ill)
        return Day(*stocks, new, tests, 0, confined, lost, cut)

    start = simulator.own.start
    y = np.array([start.susceptible, 0, start.silent, 0, start.ill, start.immune, 0, 0, 0, 0, 0])
    rows, is_on = [row(y, 0)], False
    for day in range(schedule.days):
        levers, known = schedule.on(day), rows[-1].known_cases
        is_on = bool(levers.on_off) and known > (levers.off_below if is_on else levers.on_above)
        cut = levers.contact_reduction if is_on or not levers.on_off else 0.0
        y[7:] = 0
        y = solve_ivp(slope, (0, 1), y, "DOP853", args=(levers, cut), rtol=1e-10, atol=1e-15).y
        y = y[:, -1]
        rows.append(row(y, cut))
    return np.array(rows)
