// Package emulator is a model of the esp32c3 and the esp32s3, just whole enough to run an ESP-IDF
// application's ELF. docs/reference/emulator-model.md lists what it has.
//
// An instruction takes one cycle at 160 MHz, and a mask-ROM function one instruction. There are no
// cache misses or bus waits, so times in the model are not times on a board. Programming the flash takes
// 0.4 ms and erasing a sector 40 ms, which are round figures and no chip's own.
//
// # Light sleep
//
// ESP-IDF's own esp_light_sleep_start() runs. The cores, their cycle counters, the system timer, the
// GPTimers and the timer groups' watchdogs then stand still. Only the RTC's slow clock runs, at 136 kHz, and
// from it ESP-IDF moves esp_timer forward and steps the kernel's tick. Its rounding costs esp_timer up to
// one period of that clock a sleep, and the kernel up to one tick. Only the RTC's timer and [Machine.WakeAt]
// end a sleep. The RTC's counter reads 0 until the first one.
//
// These are assumed, and not known from a board:
//
//   - Waking takes the sum of the three waits that ESP-IDF programs for the clocks, about 0.28 ms, which
//     counts as time asleep. Falling asleep takes none. ESP-IDF allows for more, so the model may be awake
//     sooner than a chip.
//   - The slow clock runs just as it was calibrated, unless a test sets SlowClockDrift in [Quirks]. A real
//     one moves with temperature.
//   - A sleep whose alarm has already passed is rejected.
//   - The timers stand still even if the firmware keeps the crystal on, and whatever is powered down loses
//     nothing.
//
// # How it is checked
//
// Register behaviour comes from ESP-IDF's HAL and headers. Seeded random programs give the same results in
// both CPUs as in qemu-riscv32 and qemu-xtensa. Xtensa's interrupts, which those cannot show, have unit
// tests. The FPU always rounds to nearest, and works a division or a square root out in one step of its
// sequence of instructions.
//
// The timers, watchdogs and interrupts have been compared with the models in Espressif's QEMU. Where no
// source settles a case, the tests also run on a "harsh" chip, whose [Quirks] take the worse reading. That
// chip also delays the second timer's interrupt, holds up one core at random, and starts every counter just
// before its wrap.
//
//   - A GPTimer alarm more than 2^53 ahead fires at once, as in QEMU and the esp32c3's reference manual.
//   - A GPTimer alarm in the past fires at once, as that manual says for its own chip. On QEMU's esp32 and
//     on the harsh chip it never fires.
//   - A GPTimer runs on after an alarm, since in the HAL only auto-reload changes the count. QEMU sets the
//     count to the alarm.
//   - Reading a GPTimer is immediate, as in QEMU. The HAL polls, so the harsh chip may wait for the next count.
//   - A GPTimer's divider of 1 is 2, as on QEMU's esp32. The HAL allows no 1.
//   - A system timer alarm that is behind by less than 2^51 fires at once, also when enabled again, as in QEMU.
//   - A system timer alarm fires on its count, and in QEMU up to 1 µs early. The firmware copes with both.
//   - A watchdog that is given a timeout that has passed is quiet until fed, as in QEMU. No source settles
//     that, so on the harsh chip it fires at once.
//   - A watchdog's settings apply at once. QEMU waits for the update bit, which the HAL sets with each write.
//   - A watchdog stage that is off restarts the count, which QEMU passes on to the next. ESP-IDF puts no such
//     stage before one that it uses.
//   - An interrupt that is pending at the end of another is taken, as the RISC-V specification says. On
//     QEMU's esp32c3 it waits.
package emulator
