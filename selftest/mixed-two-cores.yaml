# The tasks of mixed-one-core.yaml, most of them pinned.
target: esp32s3
stack: 2560
x-urgent: &urgent {style: callback, function: observed_callback, wcet: 10us, core: 1}
x-calm: &calm {style: callback, function: observed_callback, wcet: 10us, core: 0}
x-loop: &loop {function: observed_task, wcet: 10us}
x-filler: &filler {<<: *calm, period: 40ms, offset: 9ms, priority: 4}
tasks:
  - {<<: *urgent, name: brisk,        period: 1ms,  priority: 14}
  - {<<: *urgent, name: strict,       period: 4ms,  priority: 13, offset: 1ms, deadline: 600us}
  - {<<: *urgent, name: eager,        period: 2ms,  priority: 12, overrun: catch-up}
  - {<<: *loop,   name: brisk_loop,   period: 1ms,  priority: 11, offset: 2ms, core: 1}
  - {<<: *loop,   name: eager_loop,   period: 2ms,  priority: 10, overrun: catch-up, core: 0}
  - {<<: *loop,   name: poll_loop,    period: 10ms, priority: 9,  min_period: 1ms}
  - {<<: *loop,   name: dormant_loop, period: 5ms,  priority: 8,  paused: true, core: 1}
  - {<<: *calm,   name: poll,         period: 10ms, priority: 7,  min_period: 1ms}
  - {<<: *calm,   name: dormant,      period: 5ms,  priority: 6,  paused: true}
  - {<<: *calm,   name: late,         period: 5ms,  priority: 5,  offset: 12ms}
  # So that a worker has more than 32 callbacks.
  - {<<: *filler, name: filler_0}
  - {<<: *filler, name: filler_1}
  - {<<: *filler, name: filler_2}
  - {<<: *filler, name: filler_3}
  - {<<: *filler, name: filler_4}
  - {<<: *filler, name: filler_5}
  - {<<: *filler, name: filler_6}
  - {<<: *filler, name: filler_7}
  - {<<: *filler, name: filler_8}
  - {<<: *filler, name: filler_9}
  - {<<: *filler, name: filler_10}
  - {<<: *filler, name: filler_11}
  - {<<: *filler, name: filler_12}
  - {<<: *filler, name: filler_13}
  - {<<: *filler, name: filler_14}
  - {<<: *filler, name: filler_15}
  - {<<: *filler, name: filler_16}
  - {<<: *filler, name: filler_17}
  - {<<: *filler, name: filler_18}
  - {<<: *filler, name: filler_19}
  - {<<: *filler, name: filler_20}
  - {<<: *filler, name: filler_21}
  - {<<: *filler, name: filler_22}
  - {<<: *filler, name: filler_23}
  - {<<: *filler, name: filler_24}
  - {<<: *filler, name: filler_25}
  - {<<: *filler, name: filler_26}
  - {<<: *filler, name: filler_27}
  - {<<: *filler, name: filler_28}
  - {<<: *filler, name: filler_29}
  - {<<: *filler, name: filler_30}
  - {<<: *filler, name: filler_31}
