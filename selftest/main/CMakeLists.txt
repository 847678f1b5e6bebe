if("${IDF_VERSION_MAJOR}.${IDF_VERSION_MINOR}" VERSION_LESS "5.3")
    set(gptimer_component driver)
else()
    set(gptimer_component esp_driver_gptimer)
endif()

# Nothing refers to a test, so the linker would drop it.
idf_component_register(SRC_DIRS "." WHOLE_ARCHIVE
                       PRIV_REQUIRES chronos esp_pm esp_timer nvs_flash spi_flash ${gptimer_component})
