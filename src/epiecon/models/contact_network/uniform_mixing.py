"""Meetings when every pair has the same daily chance π: drawn only once something depends on them.

Each pair on each day is an independent coin, so a coin may be thrown whenever it is first needed,
given what is already known about it. Transmission looks only at meetings that infect, about R0 a
case. Tracing draws the rest of a person's meetings afterwards. The result has exactly the
distribution of drawing every meeting on every day.
"""

from numpy import int64, uint64

from epiecon.models.contact_network.chance import gap, happens, spacing_of
from epiecon.models.contact_network.native import inlined, prefetch, step
from epiecon.models.contact_network.people import (
    aged,
    infect,
    infection_chance,
    is_spent,
    latest,
    meetings_kept,
    susceptible_on,
)
from epiecon.models.contact_network.world import Record, World


@step
def spread_uniformly(world: World, first: int, after: int) -> bool:
    """Act on a batch of today's meetings of cases `first` to `after` − 1; true after the last."""
    rules, run, people, files = world.rules, world.run[0], world.people, world.files
    day, today, exposures = run.day, world.days[run.day], world.exposures
    highest = max(rules.silent_chance, rules.ill_chance)
    spacing = spacing_of(rules.pair_chance * (1 - today.lockdown) * (1 - today.masks) * highest)

    # Skip along the list of all (case, anyone) pairs. With no branch on the target, the processor
    # has many of them on their way from memory at once.
    agents, pairs = uint64(rules.agents), (after - first) * rules.agents
    pair, found = run.cursor, 0
    for _ in range(len(exposures)):
        pair += gap(run, spacing)
        if pair > pairs:
            break
        case = uint64(pair - 1) // agents
        target = int(int64(uint64(pair - 1) - case * agents))
        exposures[found].case, exposures[found].target = first + int64(case), target
        found += 1 - is_spent(world.spent, target)
    run.cursor = pair
    run.work += len(exposures)

    source_matters = today.logged or today.isolation > 0 or rules.silent_chance != rules.ill_chance
    for index in range(found):
        prefetch(people[exposures[index].target])
        if source_matters:
            prefetch(people[world.cases[exposures[index].case]])

    for index in range(found):
        target = exposures[index].target
        if not susceptible_on(people[target], day):
            continue
        if source_matters:
            source = world.cases[exposures[index].case]
            chance = infection_chance(rules, people[source], day) / highest
            chance *= meetings_kept(files, source, day, today.isolation)
            chance *= meetings_kept(files, target, day, today.isolation)
            if not happens(run, chance):
                continue
            if today.logged:  # a second infector on the same day is a contact too
                _log_meeting(run, files, world.log, source, target, day)
        if people[target].left_on == 0:
            infect(run, people, world.cases, target)
    return bool(pair > pairs)


@step
def gather_uniformly(world: World, who: int, first_day: int) -> int:
    """Put everyone met since `first_day` in `world.contacts`, once each, and count them."""
    rules, run, days = world.rules, world.run[0], world.days
    people, files, log, contacts = world.people, world.files, world.log, world.contacts
    person, file, count = people[who], files[who], 0

    serial = file.newest_meeting
    while serial >= days[first_day].meetings_before:
        meeting = log[serial & (len(log) - 1)]
        if meeting.day >= first_day:
            count = list_contact(files, contacts, count, meeting.other)
        serial = meeting.older

    for day in range(first_day, run.day + 1):
        then = days[day]
        own_kept = meetings_kept(files, who, day, then.isolation)
        if own_kept == 0 or _revealed(file, day):
            continue
        own_chance = infection_chance(rules, person, day)
        other = gap(run, then.meeting_spacing) - 1
        while other < rules.agents:
            run.work += 4
            if other != who and not _revealed(files[other], day):
                kept = own_kept * meetings_kept(files, other, day, then.isolation)
                infects = own_chance * susceptible_on(people[other], day)
                if susceptible_on(person, day):
                    infects = infection_chance(rules, people[other], day)
                infects *= 1 - then.masks
                # Had they met and passed it on, the log would say so. This is the chance of a
                # meeting given no such entry, over the chance at which `other` was drawn.
                meets = rules.pair_chance * (1 - then.lockdown) * kept
                if happens(run, kept * (1 - infects) / (1 - meets * infects)):
                    count = list_contact(files, contacts, count, other)
                    if rules.specificity < 1:  # otherwise nobody asks about this pair again
                        _log_meeting(run, files, log, who, other, day)
            other += gap(run, then.meeting_spacing)

    file.revealed = aged(file.revealed, run.day - file.traced_on) | latest(run.day - first_day + 1)
    file.traced_on = run.day
    return count


@inlined
def list_contact(files: Record, contacts: Record, count: int, who: int) -> int:
    """Add someone to the first `count` contacts unless they are there, and return the new count."""
    if files[who].listed:
        return count
    files[who].listed = True
    contacts[count] = who
    return count + 1


@inlined
def _revealed(file: Record, day: int) -> bool:
    return bool(day <= file.traced_on and file.revealed >> uint64(file.traced_on - day) & uint64(1))


@inlined
def _log_meeting(run: Record, files: Record, log: Record, one: int, other: int, day: int) -> None:
    for owner, partner in ((int64(one), int64(other)), (int64(other), int64(one))):
        meeting = log[run.meetings & (len(log) - 1)]
        meeting.other, meeting.day, meeting.older = partner, day, files[owner].newest_meeting
        files[owner].newest_meeting = run.meetings
        run.meetings += 1
