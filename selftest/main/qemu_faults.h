/* The ways in which QEMU is known to differ from a chip. Each is found by trying it, with ESP-IDF alone, so a
 * board or a mended QEMU gets every check. */
#pragma once

typedef enum {
    TIMERS_LOSE_TIME = 1 << 0,
    WATCHDOGS_ARE_OFF = 1 << 1,
    WATCHDOGS_RUN_FAST = 1 << 2,
    ERASES_TAKE_NO_TIME = 1 << 3,
    CORES_TAKE_TURNS = 1 << 4,
    PENDING_INTERRUPTS_WAIT = 1 << 5,
} qemu_fault_t;

/* Prints a line for each that it finds, and returns them all. Some show only after esp_restart(), and
 * another must follow, since the watchdog's settings are not put back. */
unsigned find_qemu_faults(void);

const char *qemu_fault_name(qemu_fault_t fault);
