/* Release times by division, for whatever cannot go on from the last release. */
#include "chronos_queue.h"

uint64_t CHRONOS_SMALL_IRAM chronos_time_of(const chronos_family_t *family, uint64_t index)
{
    const uint64_t parts = family->parts;
    return family->offset + index * family->whole + index / parts * family->part + (index % parts * family->part + parts - 1) / parts;
}

uint64_t CHRONOS_SMALL_IRAM chronos_first_index_from(const chronos_family_t *family, uint64_t time)
{
    if (time <= family->offset) {
        return 0;
    }
    /* `parts` periods are a whole number of microseconds. Dividing by that first keeps products in 64 bits. */
    const uint64_t cycle = family->whole * family->parts + family->part, passed = time - 1 - family->offset;
    return passed / cycle * family->parts + passed % cycle * family->parts / cycle + 1;
}

uint64_t chronos_releases_before(const chronos_group_t *group, uint64_t time)
{
    return (chronos_first_index_from(group->family, time) + group->span - 1) / group->span;
}

/* From an index to the next of a group's own. */
FORCE_INLINE_ATTR uint32_t distance(const chronos_group_t *group, uint64_t index)
{
    return group->span - 1 - (uint32_t)((index + group->span - 1) % group->span);
}

void CHRONOS_SMALL_IRAM chronos_seek(chronos_entry_t *entry, uint64_t index)
{
    const chronos_family_t *family = entry->group->family;
    for (chronos_group_t *group = entry->group + 1; group != entry->group->after; group++) {
        group->countdown = distance(group, index) / (group->span / group->ratio) + 1;
    }
    index += distance(entry->group, index);
    entry->release = chronos_time_of(family, index);
    /* The products may wrap. Their difference is small. */
    entry->rounded_by = (uint32_t)(entry->release - family->offset - index * family->whole) * family->parts - (uint32_t)index * family->part;
}

uint64_t chronos_dispatcher_earlier(const chronos_place_t *place, uint64_t count)
{
    const chronos_group_t *const group = place->group;
    if (count == 0) {
        return group->latest;
    }
    return chronos_time_of(group->family, chronos_first_index_from(group->family, group->latest) - count * group->span);
}
