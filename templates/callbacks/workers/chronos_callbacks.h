/* The tasks of the task file, where callbacks share workers. chronos_specs has the FreeRTOS tasks: first
 * the workers, and then the loops. */
#pragma once

/* A loop has only the first two. */
typedef struct {
    const char *name;
    uint16_t runs_in;
    uint16_t group;
    uint64_t period_us;
    uint64_t deadline_us;
#ifdef CHRONOS_HAS_MIN_PERIODS
    uint64_t min_period_us;
#endif
    TaskFunction_t function;
    bool catch_up;
} chronos_callback_spec_t;

/* In flash: not for interrupts. */
extern const chronos_callback_spec_t chronos_callback_specs[CHRONOS_NUM_TASKS];

#define CHRONOS_TCB_OF(task) (chronos_callback_specs[task].runs_in)
#define CHRONOS_NAME_OF(task) (chronos_callback_specs[task].name)

/* It is so for the whole life of a worker. */
extern __thread bool chronos_is_in_callback __attribute__((tls_model("local-exec"))); /* firmware has no GOT */

#define chronos_call(spec, arg) ((spec)->function(arg))
