# yaml-language-server: $schema=chronos.schema.json
# A self-balancing robot. Its control loops run at multiples of 4 ms and its slower peripherals at
# multiples of 25 ms, so two timers raise 290 interrupts a second where one would need 1,000.
version: 1
target: esp32s3
variant: harmonic

tasks:
  - {name: imu,       period: 250Hz, wcet: 300us, priority: 12}
  - {name: balance,   period: 8ms,   wcet: 500us, priority: 11, deadline: 4ms}
  - {name: odometry,  period: 16ms,  wcet: 200us, priority: 10, overrun: catch-up}
  - {name: remote,    period: 40Hz,  wcet: 400us, priority: 6}
  - {name: telemetry, period: 100ms, wcet: 3ms,   priority: 4, stack: 4096}
  - {name: battery,   period: 500ms, wcet: 150us, priority: 3}
