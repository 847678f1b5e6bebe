/* The tasks of the task file, where callbacks share workers. chronos_specs has the FreeRTOS tasks: first
 * the workers, and then the loops. */
#pragma once

/* By task. A loop's has only `runs_in`. In flash: not for interrupts. */
extern const chronos_spec_t chronos_callback_specs[CHRONOS_NUM_TASKS];

#define CHRONOS_TCB_OF(task) (chronos_callback_specs[task].runs_in)
#define CHRONOS_ARG(number) (chronos_specs[number].arg)

static inline const chronos_spec_t *chronos_spec_of(chronos_task_t task)
{
    return CHRONOS_TCB_OF(task) < CHRONOS_NUM_WORKERS ? &chronos_callback_specs[task] : &chronos_specs[CHRONOS_TCB_OF(task)];
}

/* It is so for the whole life of a worker. */
extern __thread bool chronos_is_in_callback __attribute__((tls_model("local-exec"))); /* firmware has no GOT */

#define chronos_call(spec, arg) ((spec)->function(arg))
