idf_component_register(SRCS main.c PRIV_REQUIRES chronos esp_pm)
target_link_libraries(${COMPONENT_LIB} INTERFACE "-u __wrap_esp_timer_private_update_apb_freq" "-Wl,--wrap=esp_timer_private_update_apb_freq")
