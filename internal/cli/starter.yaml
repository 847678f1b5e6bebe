# yaml-language-server: $schema=chronos.schema.json
# Periodic tasks for chronosgen. Run `chronosgen` beside this file to generate idf-project/.
version: 1
target: esp32s3        # or esp32, esp32s2, esp32c2, esp32c3, esp32c5, esp32c6, esp32c61, esp32h2, esp32p4
variant: auto          # or direct, harmonic, const, sorted, stock
# kernel_tick: on-demand
# cores: auto          # pins the tasks that name no core
# background:          # other load, for the analysis
#   - {name: wifi, min_interval: 5ms, wcet: 1ms, priority: 23, core: 0}

tasks:
  - name: sensor       # you write its body, sensor_task(), in main/
    period: 125Hz      # or 8ms, 8000us
    wcet: 200us        # optional: with every task's, `chronosgen plan --check` shows that deadlines hold
    # priority: 10     # 0 to 24; by default a shorter deadline gets a higher one
    # deadline: 5ms    # by default the period
    # stack: 3072      # bytes
    # core: 1          # by default either
    # overrun: skip    # or catch-up
  - name: blink
    period: 500ms
    wcet: 50us
