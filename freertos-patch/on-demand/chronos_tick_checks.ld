/* That event is the tick's alarm, which would come only now and then. */
ASSERT(!DEFINED(esp_systick_new_etm_alarm_event),
       "chronos: the tick's ETM event (esp_systick_new_etm_alarm_event) needs a periodic tick. Generate with --kernel-tick periodic.")
