"""How cases come to light each evening: symptoms, random tests and tracing.

A test shows tomorrow's state, so someone infected today is already positive.
"""

from epiecon.models.contact_network.chance import gap, happens, shuffle, spacing_of, uniform
from epiecon.models.contact_network.listed_mixing import gather_along_links
from epiecon.models.contact_network.native import inlined, step
from epiecon.models.contact_network.people import confine, counted_until, last_infected_day, report
from epiecon.models.contact_network.uniform_mixing import gather_uniformly
from epiecon.models.contact_network.world import World
from epiecon.scenario.schedule import Levers


@step
def show_symptoms(world: World, levers: Levers, first: int, after: int) -> None:
    """Give each of cases `first` to `after` − 1 the daily chance p_symp of falling ill (eq. 4)."""
    rules, run, days = world.rules, world.run[0], world.days
    today, spacing = run.day, spacing_of(rules.symptom_chance)
    case = first + gap(run, spacing) - 1
    while case < after:
        who = world.cases[case]
        person = world.people[who]
        if person.onset == 0:
            person.onset = today + 1
            days[today].onsets += 1
            days[today + 1].ill_change += 1
            days[counted_until(rules, person, today) + 1].ill_change -= 1
            if not person.known:
                report(world, levers, who, True)
        run.work += 4
        case += gap(run, spacing)


@step
def test_at_random(world: World, levers: Levers) -> None:
    """Give everyone not yet reported the same chance of a test, and count the expected number.

    Only positive results change anything, so only they are drawn.
    """
    rules, run, days, people = world.rules, world.run[0], world.days, world.people
    today, unreported = run.day, rules.agents - run.reported
    tested = levers.mass_testing
    if rules.tests_share_of_all:
        tested = min(1.0, tested * rules.agents / max(unreported, 1))
    days[today].tests += tested * unreported

    first_active = days[today + 1 - rules.exposed_days - rules.infectious_days].cases_before
    for genuine in (True, False):
        # True positives are among the active cases, and false ones among everyone else.
        spacing = spacing_of(tested * (rules.sensitivity if genuine else 1 - rules.specificity))
        index, after = (first_active, run.cases) if genuine else (0, rules.agents)
        index += gap(run, spacing) - 1
        while index < after:
            who = world.cases[index] if genuine else index
            active = last_infected_day(rules, people[who]) > today
            if active == genuine and not people[who].known:
                report(world, levers, who, genuine)
            run.work += 4
            index += gap(run, spacing)


@inlined
def open_tracing(world: World, levers: Levers) -> None:
    """Hand out today's tests, rounding at random, and give no case a head start."""
    run = world.run[0]
    run.tests_left = int(levers.tracing_capacity * world.rules.agents + uniform(run))
    shuffle(run, world.queue, run.waiting)


@step
def trace_next(world: World, levers: Levers) -> None:
    """Deal with the contacts of the next case in the queue. Those who test positive join it.

    This is bounded Track and Test. With no tests it is Track and Quarantine.
    """
    rules, run, days, contacts = world.rules, world.run[0], world.days, world.contacts
    today, case = run.day, int(world.queue[run.cursor])
    run.cursor += 1
    first_day = max(rules.origin, today - int(levers.lookback_days) + 1)
    if world.network.period:
        count = gather_along_links(world, case, first_day)
    else:
        count = gather_uniformly(world, case, first_day)
    if run.tests_left > 0 and levers.tracing_capacity < 1:
        shuffle(run, contacts, count)  # or the infected, who are listed first, get the scarce tests

    for index in range(count):
        who = contacts[index]
        person, file = world.people[who], world.files[who]
        file.listed = False
        if person.known or person.named_on == today or not happens(run, levers.tracing_coverage):
            continue
        person.named_on = today
        days[today].tests_wanted += 1
        if run.tests_left > 0:
            run.tests_left -= 1
            days[today].tests += 1
            active = last_infected_day(rules, person) > today
            genuine = active or (person.infected and rules.recovered_positive)
            if happens(run, rules.sensitivity if genuine else 1 - rules.specificity):
                report(world, levers, who, genuine)
        elif levers.quarantine_untested:
            confine(days, file, today, today + int(levers.quarantine_days), False)
