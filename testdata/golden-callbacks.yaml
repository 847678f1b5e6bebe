# Callbacks beside a loop, on both cores, with offsets.
style: callback
tasks:
  - {name: control, period: 1ms, wcet: 150us, priority: 12, core: 1}
  - {name: filter, period: 5ms, wcet: 1ms, priority: 10, core: 1, stack: 4096}
  - {name: trigger, period: 60ms, wcet: 20us, priority: 8, core: 0}
  - {name: echo, period: 60ms, wcet: 50us, priority: 7, core: 0, offset: 25ms, deadline: 5ms}
  - {name: upload, period: 5s, wcet: 40ms, priority: 3, style: loop, offset: 1s}
