"""The paper's equations, slowly and in its own units, sharing no code with the model."""

from types import SimpleNamespace


def run_as_printed(p):
    """Return a list of days from day 1, each with the paper's variables by their symbols."""
    beta, phi, xi = p.r0 / p.infectious_days, p.relative_infectiousness, p.symptomatic_share
    sigma, gamma_i, gamma_h = 1 / p.latent_days, 1 / p.infectious_days, p.hospitalisation_rate
    delta_h, delta_u = 1 / p.hospital_days, 1 / (p.isolation_days or p.infectious_days)
    alpha, kept, dt = p.capital_share, (1 - p.depreciation_rate) ** (1 / 360), 1 / p.steps_per_day

    e, i, x = (
        100 * p.initial_exposed_share,
        100 * p.initial_symptomatic_share,
        100 * p.initial_asymptomatic_share,
    )
    s, i_tested, x_tested, h, r, d = 100 - e - i - x, 0, 0, 0, 0, 0
    k = p.saving_rate * 100 / (1 - kept)
    a = 100 / (k**alpha * (p.participation_rate * 100) ** (1 - alpha))
    days = []
    for day in range(1, p.days + 1):
        nu = p.restriction * (day - p.policy_start_day in range(p.restriction_days))
        theta = p.testing_rate * (day - p.policy_start_day in range(p.testing_days))
        for _ in range(p.steps_per_day if day > 1 else 0):
            new = beta * (1 - nu) ** 2 * s * (p.exposed_infectiousness * e + i + phi * x) / 100
            mu = p.hospital_death_rate + p.congestion_strength * (h / (100 - d)) ** 2
            recovering = gamma_i * (i + x) + delta_u * (i_tested + x_tested) + delta_h * h
            s, e, i, i_tested, x, x_tested, h, r, d = (
                s + dt * (p.reinfection_rate * r - new),
                e + dt * (new - sigma * e),
                i + dt * (xi * sigma * e - gamma_i * i - gamma_h * i - theta * i),
                i_tested + dt * (theta * i - gamma_h * i_tested - delta_u * i_tested),
                x + dt * ((1 - xi) * sigma * e - gamma_i * x - theta * x),
                x_tested + dt * (theta * x - delta_u * x_tested),
                h + dt * (gamma_h * (i + i_tested) - delta_h * h - mu * h),
                r + dt * (recovering - p.reinfection_rate * r),
                d + dt * mu * h,
            )
        n = (1 - nu) * p.participation_rate * (100 - d - h - i_tested - x_tested)
        y = a * k**alpha * n ** (1 - alpha)
        t = theta * (s + e + i + x) * p.test_cost
        days.append(SimpleNamespace(S=s, E=e, I=i, X=x, H=h, R=r, D=d, N=n, K=k, Y=y, T=t))
        k = kept * k + p.saving_rate * (y - t * p.saving_net_of_tests)
        a *= (1 + p.productivity_growth) ** (1 / 360)
    return days
