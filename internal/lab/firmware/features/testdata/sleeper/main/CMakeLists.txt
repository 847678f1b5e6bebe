idf_component_register(SRCS main.c PRIV_REQUIRES driver esp_pm esp_timer)
