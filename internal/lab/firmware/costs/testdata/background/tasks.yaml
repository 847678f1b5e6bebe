# The times are those of main.c. The periods are coprime, so that the phases sweep past each other.
background:
  - {name: radio interrupt, min_interval: 1709us, wcet: 45us, priority: interrupt, core: 0}
  - {name: wifi, min_interval: 1709us, wcet: 301us, priority: 23, core: 0}
tasks:
  - {name: control, period: 2000us, wcet: 106us, priority: 10, blocking: 256us, core: 0}
  # It takes no mutex, but waits for logger whenever that has inherited the priority of control.
  - {name: filter, period: 3001us, wcet: 201us, priority: 8, blocking: 256us}
  # From the other core it waits for control too, and for whatever preempts that with the mutex held.
  - {name: logger, period: 2333us, wcet: 256us, priority: 3, blocking: 500us, style: loop, deadline: 4ms, overrun: catch-up}
