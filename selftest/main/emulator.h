/* What the project's emulator can do for a test. It replaces these functions; on a board or in
 * QEMU the functions do nothing. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

bool emulator_present(void);
bool emulator_wants(const char *test);
uint32_t emulator_seed(void);

/* Halts the chip as a debugger does. */
void emulator_halt(uint64_t us);
/* Stalls until that many instructions before the timers count their next whole millisecond. */
void emulator_stall(uint32_t instructions);
/* Raises the last software interrupt after that many instructions. */
void emulator_interrupt_after(uint32_t instructions);
