package taskset

import (
	"regexp"
	"slices"
	"strings"
)

// takenNames cannot be task functions. For the names that end in _task, the list aims to be
// whole. For any other it has those that somebody might choose, and any other clash
// is left to the compiler.
var takenNames = strings.Fields(keywords + libraryNames + idfTaskNames)

const (
	// keywords are those of C and C++, and macros that act like them.
	keywords = `
		alignas alignof and and_eq asm auto bitand bitor bool break case catch char class co_await co_return
		co_yield compl concept const const_cast consteval constexpr constinit continue decltype default
		delete do double dynamic_cast else enum explicit export extern false float for friend goto if inline
		int long mutable namespace new noexcept noreturn not not_eq nullptr offsetof operator or or_eq private
		protected public register reinterpret_cast requires restrict return short signed sizeof static
		static_assert static_cast struct switch template this thread_local throw true try typedef typeid
		typename typeof typeof_unqual union unsigned using virtual void volatile while xor xor_eq NULL`

	libraryNames = `
		dfu_cpio_callback ets_startup_callback tcpip_callback
		abort abs accept access alarm app_main assert atexit atoi bind calloc ceil clock close connect cos
		creat div errno exit exp fflush floor fopen fork fprintf free fsync getc getchar gets index ioctl
		kill likely link listen log main malloc memcmp memcpy memmove memset nanosleep nice open pause perror
		pipe poll pow printf putc putchar puts qsort raise rand random read realloc recv remove rename rewind
		round scanf select send shutdown signal sin sleep snprintf socket sprintf sqrt stat stderr stdin
		stdout strcmp strcpy strlen sync system tan time times uint unlikely unlink usleep wait write
		esp_restart vTaskDelay vTaskDelayUntil vTaskDelete vTaskResume vTaskSuspend xTaskCreate xTaskDelayUntil`

	// idfTaskNames end in _task, and are global, declared in a header or fixed by a ROM linker script in
	// the components of ESP-IDF 5.2.1, 5.3.5, 5.5.5 or 6.0.2. ESP-IDF's static functions, main_task for
	// one, clash with nothing.
	idfTaskNames = `
		adjust_psram_timing_point_task current_task_is_wifi_task esp_console_repl_task
		esp_core_dump_check_task esp_etm_del_task esp_openthread_cli_create_task ets_task gcov_create_task
		gcov_dump_task hci_driver_uart_dma_process_task hci_driver_uart_rx_task hci_driver_uart_tx_task
		ieee802154_etm_set_event_task l2tap_clean_task line_handle_task lmacProcessCollisions_task
		nimble_host_task os_task_get_current_task pp_create_task r_ble_ll_task wpa2_task wps_task`
)

// takenPattern has whole families: the names that C reserves, Chronos's own, types, and the drivers'
// functions for the event task matrix. FreeRTOS's API is no such family, as vTaskBlink is a usual name
// for a task's function.
var takenPattern = regexp.MustCompile(`^(?:__|_[A-Z]|(?i:chronos_))|^(?:u?int\d+|size|esp_err|\w+Type|\w+Handle)_t$|_(?:new|enable)_etm_task$`)

func isTaken(function string) bool {
	return slices.Contains(takenNames, function) || takenPattern.MatchString(function)
}
