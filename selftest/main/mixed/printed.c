#include "printed.h"

#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>

#include "esp_cpu.h"
#include "selftest.h"

static bool is_taking;
static unsigned lines, wanted_line;
static row_t row;

static uint32_t number(const char *digits)
{
    uint32_t value = 0;
    do {
        CHECK_BETWEEN(*digits, '0', '9');
        value = value * 10 + (uint32_t)(*digits++ - '0');
    } while (*digits != '\0');
    return value;
}

int __wrap_printf(const char *format, ...)
{
    va_list cells;
    va_start(cells, format);
    const int length = is_taking ? 0 : vprintf(format, cells);
    if (is_taking && lines++ == wanted_line) {
        row.cycle = esp_cpu_get_cycle_count();
        row.name = va_arg(cells, const char *);
        row.jobs = number(va_arg(cells, const char *));
        row.overruns = number(va_arg(cells, const char *));
        row.misses = number(va_arg(cells, const char *));
    }
    va_end(cells);
    return length;
}

row_t print_stats_and_take(chronos_task_t task)
{
    const unsigned header_lines = 1;
    lines = 0;
    wanted_line = header_lines + task;
    is_taking = true;
    chronos_print_stats();
    is_taking = false;
    CHECK_EQUAL(lines, header_lines + CHRONOS_NUM_TASKS);
    return row;
}
