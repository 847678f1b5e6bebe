// Package firmware has below it the tests that need ESP-IDF:
//
//   - rules runs the self-checking firmware on each platform, under each variant and tick, and in QEMU
//   - breaks breaks the C on purpose, to show that the self-checking firmware notices
//   - projects builds and runs projects as users have them, and those that must not build
//   - features has sleep, frequency scaling, measuring, tracing and external RAM
//   - costs holds the plan's overheads, response bounds and stack sizes against the emulator's counts
package firmware
