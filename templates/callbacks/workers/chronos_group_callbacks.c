/* Which callbacks are in the groups of the `direct` dispatcher. */
#include "chronos_queue.h"
#include "chronos_workers.h"

/* To the callback that stands for this one's word in its group, or else the end of that list. */
static chronos_callback_t **link_to_word(const chronos_callback_t *callback)
{
    chronos_callback_t **link = &callback->job.place.group->callbacks;
    while (*link != NULL && (*link)->word != callback->word) {
        link = &(*link)->job.place.next_callback;
    }
    return link;
}

void chronos_insert_callback(chronos_callback_t *callback)
{
    chronos_callback_t **const link = link_to_word(callback);
    if (*link == NULL) {
        callback->mask = 0;
        callback->job.place.next_callback = NULL;
        *link = callback;
    }
    (*link)->mask |= 1u << callback->position;
}

void chronos_remove_callback(const chronos_callback_t *callback)
{
    chronos_callback_t **const link = link_to_word(callback);
    configASSERT(*link != NULL);
    if (((*link)->mask &= ~(1u << callback->position)) == 0) {
        *link = (*link)->job.place.next_callback;
    }
}
