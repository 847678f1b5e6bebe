idf_component_register(SRCS main.c PRIV_INCLUDE_DIRS ../components/chronos/runtime)
target_include_directories(${COMPONENT_LIB} PRIVATE ../components/chronos/kernel)
