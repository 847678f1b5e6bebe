# This file is yours: chronosgen wrote it once, and will not touch it again.
cmake_minimum_required(VERSION 3.16)

# The target and the tick rate come from the task file, and your own defaults after them.
if(NOT SDKCONFIG_DEFAULTS)
    set(SDKCONFIG_DEFAULTS "$ENV{SDKCONFIG_DEFAULTS}")
endif()
if(NOT SDKCONFIG_DEFAULTS AND EXISTS "${CMAKE_CURRENT_LIST_DIR}/sdkconfig.defaults")
    set(SDKCONFIG_DEFAULTS "${CMAKE_CURRENT_LIST_DIR}/sdkconfig.defaults")
endif()
list(PREPEND SDKCONFIG_DEFAULTS "${CMAKE_CURRENT_LIST_DIR}/components/chronos/sdkconfig.defaults")

# An ESP-IDF that does not know the target would not get as far as the component.
include("${CMAKE_CURRENT_LIST_DIR}/components/chronos/check_version.cmake" OPTIONAL)

# Only these components and what they need are built. Add the ones you use, such as nvs_flash.
set(COMPONENTS main chronos)

include($ENV{IDF_PATH}/tools/cmake/project.cmake)
project(firmware)
