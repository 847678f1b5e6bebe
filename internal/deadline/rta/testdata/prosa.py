"""Reads task sets as JSON and prints each task's bound by PROSA's analysis, or 0 for none.

The argument is "preemptive" or "non-preemptive".
"""

import json
import sys
from fractions import Fraction

from response_time_analysis import fp, model

PREEMPTION = model.FullyNonPreemptive if sys.argv[1] == "non-preemptive" else model.FullyPreemptive


def blocker(length: int) -> model.Task:
    # Its job began one unit of time before the release that it holds up.
    return model.Task(model.Periodic(period=10**9), model.FullyNonPreemptive(model.WCET(length + 1)), model.Deadline(10**9), model.Priority(0))


def bounds(rows: list[dict[str, int]]) -> list[int]:
    # Tasks are compared by value, so each gets a deadline of its own. The analysis ignores it.
    tasks = [
        model.Task(
            model.Periodic(period=row["Period"]),
            PREEMPTION(model.WCET(row["Cost"])),
            model.Deadline(index + 1),
            model.Priority(row["Priority"]),
        )
        for index, row in enumerate(rows)
    ]
    found = []
    for row, task in zip(rows, tasks):
        load = sum(Fraction(r["Cost"], r["Period"]) for r in rows if r["Priority"] >= row["Priority"])
        if load > 1 or load == 1 and row["Blocking"]:
            found.append(0)
        else:
            blockers = [blocker(row["Blocking"])] if row["Blocking"] else []
            found.append(fp.rta(model.taskset(*tasks, *blockers), task, model.IdealProcessor()).response_time_bound or 0)
    return found


json.dump([bounds(rows) for rows in json.load(sys.stdin)], sys.stdout)
