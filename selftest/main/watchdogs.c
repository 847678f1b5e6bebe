/* sdkconfig.defaults makes either watchdog reset the chip within a second. */
#include "watch.h"

TEST(watchdogs_stay_quiet)
{
    start();
    sleep_until(3 * SECOND);
    check_back_on_grid();
}

TEST(the_interrupt_watchdog_stays_on)
{
    static portMUX_TYPE mask = portMUX_INITIALIZER_UNLOCKED;
    start();
    sleep_until(50 * MS);
    excuse_all(true);
    expect_reset("group 1's watchdog");
    portENTER_CRITICAL(&mask);
    spin_until(900 * MS);
    portEXIT_CRITICAL(&mask);
}

TEST(the_task_watchdog_stays_on)
{
    start();
    excuse_all(true);
    expect_reset("group 0's watchdog");
    spin_until(3 * SECOND);
}
