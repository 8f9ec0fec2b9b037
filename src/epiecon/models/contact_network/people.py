"""One person's state on a day, and what can happen to them.

Someone infected on day d is exposed on days d + 1 to d + τ_E, and infectious for the τ_I days
after (eqs. 3 and 4). Whatever is decided on the evening of day t acts from day t + 1.
"""

from numpy import uint8, uint64

from epiecon.models.contact_network.native import inlined
from epiecon.models.contact_network.world import Record, Rules, World
from epiecon.scenario.schedule import Levers


@inlined
def susceptible_on(person: Record, day: int) -> bool:
    """Say whether they were susceptible as that day began."""
    return bool((person.left_on == 0) | (person.left_on >= day))


@inlined
def last_infected_day(rules: Rules, person: Record) -> int:
    """Return their last day exposed or infectious, or 0 if they have never been infected."""
    return int(person.infected * (person.left_on + rules.exposed_days + rules.infectious_days))


@inlined
def infection_chance(rules: Rules, person: Record, day: int) -> float:
    """Return p for a meeting on that day: 0 unless they were infectious."""
    if not 0 <= last_infected_day(rules, person) - day < rules.infectious_days:
        return 0.0
    return rules.ill_chance if 0 < person.onset <= day else rules.silent_chance


@inlined
def meetings_kept(files: Record, who: int, day: int, isolation: float) -> float:
    """Return the share of their meetings that confinement left them on a recent day."""
    if isolation == 0:
        return 1.0
    file = files[who]
    days_back = uint64((file.confined_from - 1 - day) & 63)
    earlier = (file.confined_before >> days_back) & uint64(1) != 0
    confined = day <= file.confined_until if day >= file.confined_from else earlier
    return 1 - isolation if confined else 1.0


@inlined
def aged(bits: uint64, days: int) -> uint64:
    """Move a bit-a-day history on by some days."""
    return bits << uint64(days) if days < 64 else uint64(0)


@inlined
def latest(days: int) -> uint64:
    """Return the history in which only the latest days are set."""
    return ~aged(~uint64(0), days)


@inlined
def infect(run: Record, people: Record, cases: Record, who: int) -> None:
    """Infect a susceptible person today."""
    people[who].left_on = run.day
    people[who].infected = True
    cases[run.cases] = who
    run.cases += 1
    run.susceptible -= 1


@inlined
def mark_spent(spent: Record, who: int) -> None:
    """Note that transmission can pass this person by."""
    spent[who >> 3] |= uint8(1 << (who & 7))


@inlined
def is_spent(spent: Record, who: int) -> int:
    """Return 1 if transmission can pass this person by, else 0."""
    return int((spent[who >> 3] >> (who & 7)) & 1)


@inlined
def confine(days: Record, file: Record, today: int, last_day: int, extend: bool) -> None:
    """Confine from tomorrow. A second order does not restart the clock (eq. 2), unless `extend`."""
    if last_day <= max(today, file.confined_until):
        return
    if file.confined_until < today:
        length = file.confined_until - file.confined_from + 1
        history = aged(file.confined_before, length) | latest(length)
        file.confined_before = aged(history, today - file.confined_until)
        file.confined_from = today + 1
    elif not extend:
        return
    days[max(today, file.confined_until) + 1].confined_change += 1
    days[last_day + 1].confined_change -= 1
    file.confined_until = last_day


@inlined
def counted_until(rules: Rules, person: Record, today: int) -> int:
    """Return the last day that symptoms or a report from this evening still count."""
    return today + rules.case_days if rules.case_days else last_infected_day(rules, person)


@inlined
def report(world: World, levers: Levers, who: int, genuine: bool) -> None:
    """Record a case, confine them and queue them for tracing.

    A false positive is confined and traced too, but can be tested and reported again.
    """
    rules, run, days, person = world.rules, world.run[0], world.days, world.people[who]
    today, recovery = run.day, last_infected_day(rules, person)
    release = today + int(levers.quarantine_days)
    person.named_on = today
    if genuine:
        person.known = True
        run.reported += 1
        if recovery >= today:
            counted = counted_until(rules, person, today)
            days[today + 1].known_change += 1
            days[counted + 1].known_change -= 1
            if rules.confine_until_recovery:
                release = max(release, recovery, counted)
    if len(world.files):
        confine(days, world.files[who], today, release, rules.confine_until_recovery)
    if levers.tracing_coverage > 0:
        world.queue[run.waiting] = who
        run.waiting += 1
