"""Runs one peer. Reads {learner, warm, runs: [{task, setting}]} as JSON, and writes a line of JSON for each run."""

import json
import math
import sys
import time

import numpy as np
from learners import LEARNERS

WARM_UP_ROWS = 260


def filled_forward(values):
    latest = np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(len(values))))
    return np.nan_to_num(values[latest])


class Examples:
    """A task as lagged inputs `x` and targets `y`, from the first row with a full window. Gaps in `x` are filled.

    With `change`, `y` is the change from the last value, which `base` holds.
    """

    def __init__(self, task, change):
        rows, lags, target = task["rows"], task["lags"], task["target"]
        column = lambda name: np.array([row[name] for row in rows], dtype=float)
        series = {name: filled_forward(column(name)) for name in {target, *task["inputs"]}}
        self.terms = [(name, lag) for name in task["inputs"] for lag in range(1, lags + 1)]
        self.x = np.column_stack([series[name][lags - lag : -lag] for name, lag in self.terms])
        self.target = target
        self.own_lags = lags if target in task["inputs"] else 0
        self.lead_in, self.filled = series[target][:lags], series[target][lags:]
        self.actual = column(target)[lags:]
        self.base = series[target][lags - 1 : -1] if change else 0
        self.y = self.actual - self.base
        self.score_from = task["scoreFrom"] - lags

    def dicts(self, own=True):
        names = [(i, f"{name}@{lag}") for i, (name, lag) in enumerate(self.terms) if own or name != self.target]
        return [{name: x[i] for i, name in names} for x in self.x.tolist()]


def measure(learner, task, setting):
    examples = Examples(task, setting.get("change", False))
    loop = LEARNERS[learner](learner, examples, setting)
    start = time.perf_counter()
    predictions = loop()
    seconds = time.perf_counter() - start
    errors = (examples.actual - examples.base - np.array(predictions, dtype=float))[examples.score_from :]
    errors = errors[~np.isnan(examples.actual[examples.score_from :])]
    mse = float(np.mean(errors**2)) if len(errors) else math.nan
    return {"rows": len(task["rows"]), "seconds": seconds, "mse": mse if math.isfinite(mse) else None}


def attempt(learner, task, setting):
    """A setting that diverges has no error, and so is never the best."""
    try:
        return measure(learner, task, setting)
    except ArithmeticError:
        return {"rows": 0, "seconds": 0, "mse": None}


def main():
    job = json.load(sys.stdin)
    np.seterr(all="ignore")
    for run in job["runs"]:
        task, setting = run["task"], run["setting"]
        if job["warm"]:
            # Imports and compiles, so that neither is timed.
            attempt(job["learner"], {**task, "rows": task["rows"][: task["lags"] + WARM_UP_ROWS]}, setting)
        print(json.dumps(attempt(job["learner"], task, setting)), flush=True)


if __name__ == "__main__":
    main()
