// The tasks, in C++ and in a file that nothing else in the project refers to.
#include "chronos.h"

#define TASK(function)                                 \
    void function(void *)                              \
    {                                                  \
        while (chronos_delay() != CHRONOS_STOPPED) {   \
        }                                              \
    }

TASK(main_task)
TASK(idle_task)
TASK(default_task)
TASK(count_task)
TASK(t_2nd_task)
TASK(u6e29u5ea6_task)
TASK(say_x_task)
TASK(ap_logger_periodic_tasks_task)
TASK(ap_logger_periodic_flush_task)
