/* What the tests of two cores share. */
#pragma once

#include "watch.h"

static inline void need_two_cores(void)
{
    if (!TWO_CORES) {
        skip("needs two cores");
    }
}

static inline void on_core_1(TaskFunction_t function)
{
    CHECK(xTaskCreatePinnedToCore(function, "helper", 3072, NULL, 1, NULL, configNUMBER_OF_CORES - 1) == pdPASS);
}
