"""A model of your own: Kermack and McKendrick's SIR, with output that falls with distancing."""

from math import expm1, inf, log

import numpy as np

import epiecon

STEPS_A_DAY = 4


class PlainSirOptions(epiecon.Settings):
    output_per_contact: float = 0.4  # set it under [models.plain_sir]


class PlainSir(epiecon.Model):
    name = "plain_sir"
    options = PlainSirOptions

    def calibrate(self, scenario, options):
        return SirSimulator(scenario, options)


class SirSimulator:
    def __init__(self, scenario, options):
        disease = scenario.disease
        self.recovery = 1 / (disease.latent_days + disease.infectious_days)
        self.transmission = disease.r0 * self.recovery
        self.fatality = disease.infection_fatality_rate
        self.population, self.options = scenario.population, options

    def calibration(self):
        growth = self.transmission - self.recovery
        return epiecon.Calibration(
            r0=self.transmission / self.recovery,
            doubling_days=log(2) / growth if growth > 0 else inf,
            fatality_rate=self.fatality,
            parameters=(epiecon.Translated("recovery", self.recovery, "a day", "γ"),),
        )

    def simulate(self, schedule, seed):
        if schedule.strongest("isolation") or schedule.strongest("on_off"):
            raise epiecon.Unavailable("it does not know who is infected")
        people = self.population
        susceptible, infected = people.susceptible_share, people.infected_share
        immune, dead = people.immune_share, 0.0
        days = [epiecon.Day(susceptible, infected, immune, dead)]
        for day in range(schedule.days):
            levers, new_today = schedule.on(day), 0.0
            contacts = (1 - levers.contact_reduction) * (1 - levers.masks)
            for _ in range(STEPS_A_DAY):
                hazard = self.transmission * contacts * infected + people.import_rate
                infections = -expm1(-hazard / STEPS_A_DAY) * susceptible
                vaccinations = levers.vaccination / STEPS_A_DAY * (susceptible - infections)
                exits = min(1, self.recovery / STEPS_A_DAY) * infected
                susceptible -= infections + vaccinations
                infected += infections - exits
                immune += vaccinations + exits * (1 - self.fatality)
                dead += exits * self.fatality
                new_today += infections
            flows = {
                "infections": new_today,
                "output_loss": self.options.output_per_contact * levers.contact_reduction,
                "contact_reduction": levers.contact_reduction,
            }
            days.append(epiecon.Day(susceptible, infected, immune, dead, ill=infected, **flows))
        return epiecon.Outcome(np.array(days))


if __name__ == "__main__":
    scenario = epiecon.load_scenario()
    result = epiecon.compare(scenario, models=[PlainSir(), "augmented_seir"])
    print(result.summary[["model", "policy", "status", "deaths", "total_cost"]])

    lockdowns = {"distancing": {"contact_reduction": [0, 0.7], "start": 20, "days": [0, 500]}}
    best = epiecon.optimize(
        scenario.replace({"search": lockdowns}), models=PlainSir(), evaluations=300
    )
    print(best.to_toml())
