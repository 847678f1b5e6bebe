/* The time during a flash write, when the cache is off and only internal RAM can be reached. */
#include "interrupts.h"
#include "nvs_flash.h"
#include "watch.h"

TEST(the_interrupt_keeps_time_with_the_cache_off)
{
    start();
    spin_until(6 * MS + LATENCY);
    /* So have a suspended task and a deleted one. */
    vTaskSuspend(chronos_task_handle(SKIPPER));
    vTaskDelete(chronos_task_handle(EVEN));
    excuse_all(true);
    CHECK_INTERRUPTS(interrupts_without_cache(), 19, 60);
    vTaskResume(chronos_task_handle(SKIPPER));
    check_back_on_grid();
    CHECK_BETWEEN(seen(FAST).skipped, FEWEST_MS_WITHOUT_CACHE, 31);
    CHECK_EQUAL(seen(EAGER).skipped, 0);
}

/* Enough to fill NVS's pages, so that it also erases some. */
#define WRITES 40

TEST(releases_keep_time_through_nvs_writes)
{
    static uint8_t blob[1000];
    nvs_handle_t store;
    CHECK_EQUAL(nvs_flash_erase(), ESP_OK);
    CHECK_EQUAL(nvs_flash_init(), ESP_OK);
    CHECK_EQUAL(nvs_open("selftest", NVS_READWRITE, &store), ESP_OK);

    start();
    excuse_all(true);
    for (unsigned write = 1; write <= WRITES; write++) {
        blob[0] = blob[sizeof blob - 1] = write;
        CHECK_EQUAL(nvs_set_blob(store, "blob", blob, sizeof blob), ESP_OK);
        CHECK_EQUAL(nvs_commit(store), ESP_OK);
    }
    size_t size = sizeof blob;
    blob[0] = blob[sizeof blob - 1] = 0;
    CHECK_EQUAL(nvs_get_blob(store, "blob", blob, &size), ESP_OK);
    CHECK(blob[0] == WRITES && blob[sizeof blob - 1] == WRITES);

    check_back_on_grid();
    /* An erase holds jobs up for many periods, and each release that they miss is counted. */
    CHECK_EQUAL(stats(FAST).overruns, seen(FAST).skipped);
    CHECK_EQUAL(seen(CATCHER).skipped, 0);
    CHECK(is_ruled_out_by(ERASES_TAKE_NO_TIME) || seen(FAST).skipped > 10);
}
