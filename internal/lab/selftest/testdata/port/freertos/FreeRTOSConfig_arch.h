/* The settings that ESP-IDF's FreeRTOSConfig.h leaves to a port. */
#pragma once

#define configMINIMAL_STACK_SIZE 1024
#define configUSE_PORT_OPTIMISED_TASK_SELECTION 0
#define configUSE_NEWLIB_REENTRANT 0
#define configUSE_TRACE_FACILITY 1
#define configINCLUDE_FREERTOS_TASK_C_ADDITIONS_H 1
#define INCLUDE_xTaskDelayUntil 1
