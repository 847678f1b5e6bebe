/* Callbacks under a variant that has no workers: each gets a loop of its own. */
#pragma once

extern __thread bool chronos_is_in_callback __attribute__((tls_model("local-exec"))); /* firmware has no GOT */

/* Runs a task's function, and returns when the task is to end. */
void chronos_call(const chronos_spec_t *spec, void *arg);
