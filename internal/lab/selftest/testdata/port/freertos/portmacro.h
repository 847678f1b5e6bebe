/* A port of ESP-IDF's FreeRTOS to two simulated cores. It yields as the Xtensa port does: at once
 * for portYIELD(), and otherwise through an interrupt, which waits while interrupts are masked. */
#pragma once

#include "idf.h"

typedef uint8_t StackType_t;
typedef int BaseType_t;
typedef unsigned UBaseType_t;
typedef uint32_t TickType_t;

#define portPOINTER_SIZE_TYPE uintptr_t
#define portMAX_DELAY UINT32_MAX
#define portTICK_PERIOD_MS (1000 / configTICK_RATE_HZ)
#define portTICK_TYPE_IS_ATOMIC 1
#define portSTACK_GROWTH (-1)
#define portBYTE_ALIGNMENT 16
#define portTASK_FUNCTION(function, arg) void function(void *arg)
#define portTASK_FUNCTION_PROTO portTASK_FUNCTION
#define portVALID_LIST_MEM(address) true
#define portVALID_TCB_MEM(address) true
#define portVALID_STACK_MEM(address) true
#define portSUPPRESS_TICKS_AND_SLEEP(ticks) ((void)(ticks))

#define portMUX_INITIALIZER_UNLOCKED {0, 0}
#define portMUX_INITIALIZE(lock) ((lock)->depth = 0)

void port_enter_critical(portMUX_TYPE *lock);
void port_exit_critical(portMUX_TYPE *lock);
#define portENTER_CRITICAL port_enter_critical
#define portENTER_CRITICAL_ISR port_enter_critical
#define portENTER_CRITICAL_SAFE port_enter_critical
#define portEXIT_CRITICAL port_exit_critical
#define portEXIT_CRITICAL_ISR port_exit_critical
#define portEXIT_CRITICAL_SAFE port_exit_critical

/* Returns what it was. */
bool port_set_mask(bool masked);
#define portDISABLE_INTERRUPTS() port_set_mask(true)
#define portENABLE_INTERRUPTS() port_set_mask(false)
#define portSET_INTERRUPT_MASK_FROM_ISR() port_set_mask(true)
#define portCLEAR_INTERRUPT_MASK_FROM_ISR(was) port_set_mask(was)

BaseType_t xPortGetCoreID(void);
BaseType_t xPortInIsrContext(void);
bool xPortCanYield(void);
#define portGET_CORE_ID xPortGetCoreID
#define portCHECK_IF_IN_ISR xPortInIsrContext

void port_yield(void);
void port_yield_from_interrupt(void);
void port_interrupt_to_yield(BaseType_t core);
#define portYIELD port_yield
#define portYIELD_FROM_ISR port_yield_from_interrupt
#define portYIELD_CORE port_interrupt_to_yield
#define portYIELD_WITHIN_API() port_interrupt_to_yield(xPortGetCoreID())
