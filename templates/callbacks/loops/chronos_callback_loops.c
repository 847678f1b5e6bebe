#include "chronos_spawn.h"
#include "esp_system.h"

__thread bool chronos_is_in_callback;

void chronos_call(const chronos_spec_t *spec, void *arg)
{
    const TaskFunction_t function = spec->function;
    if (!spec->is_callback) {
        function(arg);
        return;
    }
    for (int32_t result; (result = chronos_delay()) != CHRONOS_STOPPED;) {
        if (result != CHRONOS_ABORTED) {
            chronos_is_in_callback = true;
            function(arg);
            chronos_is_in_callback = false;
            if (!xPortCanYield()) {
                esp_system_abort("a callback returned inside a critical section");
            }
        }
    }
}
