idf_component_register(SRCS main.cpp PRIV_REQUIRES chronos driver nvs_flash)
