"""Tables as people save them: life data, event histories, work orders, schedules and FMEA sheets."""
