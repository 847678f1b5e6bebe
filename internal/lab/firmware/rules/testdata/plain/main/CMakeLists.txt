idf_component_register(SRCS main.c qemu_faults.c)
