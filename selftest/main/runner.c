/* Runs one test a boot, and prints a line for each. The ROM's printf serves, because it needs no
 * lock and no memory. */
#include <string.h>

#include "emulator.h"
#include "esp_attr.h"
#include "esp_rom_sys.h"
#include "esp_system.h"
#include "esp_task_wdt.h"
#include "freertos/FreeRTOS.h"
#include "freertos/task.h"
#include "selftest.h"

#define UNDER_WAY 0x5e1f7e57

typedef enum { PASS, FAIL, SKIP, VERDICTS } verdict_t;

/* Outlives a reset. */
static __NOINIT_ATTR struct {
    uint32_t mark;
    enum { FIRST_BOOT, FINDING_FAULTS, TESTING } stage;
    unsigned qemu_faults;
    unsigned next;
    enum { BETWEEN_TESTS, IN_TEST, AWAITING_RESET } state;
    unsigned verdicts[VERDICTS];
} progress;

static test_t *tests;
static const test_t *current;
static unsigned faults_met;
static portMUX_TYPE verdict_lock = portMUX_INITIALIZER_UNLOCKED;

void register_test(test_t *test)
{
    test_t **link = &tests;
    while (*link != NULL && strcmp((*link)->name, test->name) < 0) {
        link = &(*link)->next;
    }
    test->next = *link;
    *link = test;
}

static _Noreturn void conclude(verdict_t verdict, const char *remark)
{
    static const char *const words[VERDICTS] = {"PASS", "FAIL", "SKIP"};

    portENTER_CRITICAL_SAFE(&verdict_lock);
    if (progress.state != BETWEEN_TESTS) {
        esp_rom_printf("selftest: %s %s %s\n", words[verdict], current->name, remark);
        progress.verdicts[verdict]++;
        progress.next++;
        progress.state = BETWEEN_TESTS;
    }
    portEXIT_CRITICAL_SAFE(&verdict_lock);
    esp_restart();
}

void fail(const char *file, int line, const char *subject, const char *what, int64_t value)
{
    const int shown = value > INT32_MAX ? INT32_MAX : value < INT32_MIN ? INT32_MIN : (int)value;
    portENTER_CRITICAL_SAFE(&verdict_lock);
    esp_rom_printf("%s:%d: %s %s (%d)\n", file, line, subject, what, shown);
    portEXIT_CRITICAL_SAFE(&verdict_lock);
    conclude(FAIL, "");
}

void skip(const char *reason)
{
    conclude(SKIP, reason);
}

void need_emulator(void)
{
    if (!emulator_present()) {
        skip("needs the project's emulator");
    }
}

bool qemu_has(qemu_fault_t fault)
{
    return progress.qemu_faults & fault;
}

bool is_ruled_out_by(unsigned faults)
{
    faults_met |= progress.qemu_faults & faults;
    return qemu_has(faults);
}

void skip_under(unsigned faults)
{
    if (is_ruled_out_by(faults)) {
        skip(qemu_fault_name(faults_met));
    }
}

void expect_reset(const char *cause)
{
    esp_rom_printf("selftest: EXPECT %s %s\n", current->name, cause);
    progress.state = AWAITING_RESET;
}

static const test_t *wanted_test(unsigned position)
{
    for (const test_t *test = tests; test != NULL; test = test->next) {
        if (emulator_wants(test->name) && position-- == 0) {
            return test;
        }
    }
    return NULL;
}

void app_main(void)
{
    if (progress.mark != UNDER_WAY) {
        memset(&progress, 0, sizeof progress);
        progress.mark = UNDER_WAY;
    }
    if (progress.stage != TESTING && !emulator_present()) {
        if (progress.stage++ == FINDING_FAULTS) {
            progress.qemu_faults = find_qemu_faults();
        }
        esp_restart();
    }
    current = wanted_test(progress.next);
    if (current == NULL) {
        progress.mark = 0;
        esp_rom_printf("selftest: DONE %u passed, %u failed, %u skipped\n", progress.verdicts[PASS],
                       progress.verdicts[FAIL], progress.verdicts[SKIP]);
        return;
    }
    if (progress.state != BETWEEN_TESTS) {
        conclude(progress.state == AWAITING_RESET ? PASS : FAIL, "after a reset");
    }

    if (qemu_has(TIMERS_LOSE_TIME)) {
        /* The tick's counter there also jumps when it is first enabled, which the first tick makes up for. */
        vTaskDelay(2);
    }
    if (qemu_has(WATCHDOGS_RUN_FAST)) {
        const esp_task_wdt_config_t config = {2 * CONFIG_ESP_TASK_WDT_TIMEOUT_S * 1000, (1 << configNUMBER_OF_CORES) - 1, true};
        CHECK_EQUAL(esp_task_wdt_reconfigure(&config), ESP_OK);
    }
    progress.state = IN_TEST;
    current->run();
    if (progress.state == AWAITING_RESET) {
        conclude(FAIL, "the chip did not reset");
    }
    skip_under(faults_met);
    conclude(PASS, "");
}
