"""The peers. Each makes its input beforehand and returns its predict-then-learn loop, which alone is timed.

A loop returns a prediction for each example. It learns nothing from an example whose target is NaN.
"""

import math

import numpy as np

ONDIL_FIRST_FIT = 200
# A scale from fewer rows gives huge values, which would hold Vowpal Wabbit's normalised steps down for good.
FEWEST_TO_SCALE = 20


def river_regressor(name, setting):
    from river import forest, linear_model, optim, preprocessing, tree

    optimizer = getattr(optim, setting.get("optimizer", "SGD"))(setting.get("rate", 0.01))
    linear = linear_model.LinearRegression(optimizer=optimizer)
    if name == "tree":
        model = tree.HoeffdingAdaptiveTreeRegressor(grace_period=setting["grace"], leaf_model=linear, seed=1)
    elif name == "forest":
        model = forest.ARFRegressor(aggregation_method="mean", leaf_model=linear, seed=1)
    else:
        model = linear
    return preprocessing.StandardScaler() | preprocessing.TargetStandardScaler(model)


def river(name, examples, setting):
    model = river_regressor(name, setting)
    pairs = list(zip(examples.dicts(), examples.y.tolist()))

    def loop():
        predictions = []
        for x, y in pairs:
            predictions.append(model.predict_one(x))
            if not math.isnan(y):
                model.learn_one(x, y)
        return predictions

    return loop


def snarimax(_, examples, setting):
    """It keeps the target's lags itself, so it is given only the other series', and must be told of every row."""
    from river import time_series

    regressor = river_regressor("linear", setting)
    model = time_series.SNARIMAX(p=examples.own_lags, d=setting["d"], q=setting["q"], regressor=regressor)
    for y in examples.lead_in.tolist():
        model.learn_one(y)
    pairs = list(zip(examples.dicts(own=False), examples.filled.tolist()))

    def loop():
        predictions = []
        for x, y in pairs:
            predictions.append(model.forecast(1, [x])[0])
            model.learn_one(y, x)
        return predictions

    return loop


def past_scale(values):
    """For each row, the mean and the standard deviation of the rows before it, leaving out NaN."""
    reference = np.nan_to_num(values[0])
    present = ~np.isnan(values)
    centred = np.where(present, values - reference, 0)
    before = lambda a: np.cumsum(a, axis=0) - a
    count = np.maximum(before(present.astype(float)), 1)
    mean = before(centred) / count
    deviation = np.sqrt(np.maximum(before(centred**2) / count - mean**2, 0))
    return mean + reference, np.where((deviation > 0) & (count >= FEWEST_TO_SCALE), deviation, np.inf)


def vowpal_wabbit(_, examples, setting):
    """Each line is scaled and written beforehand, and parsed once for both predict and learn."""
    from vowpalwabbit import Workspace

    x_mean, x_scale = past_scale(examples.x)
    y_mean, y_scale = past_scale(examples.y)
    lines = [
        ("" if math.isnan(y) else f"{y:.6g}") + " |x " + " ".join(f"{i}:{value:.6g}" for i, value in enumerate(x))
        for x, y in zip(((examples.x - x_mean) / x_scale).tolist(), ((examples.y - y_mean) / y_scale).tolist())
    ]
    y_scale[np.isinf(y_scale)] = 0
    model = Workspace(f"--quiet {setting['flags']}")

    def loop():
        predictions = []
        for line in lines:
            example = model.parse(line)
            predictions.append(model.predict(example))
            model.learn(example)
            model.finish_example(example)
        return y_mean + y_scale * predictions

    return loop


def ondil(_, examples, setting):
    """It starts from a batch fit, on rows that are never scored."""
    import sklearn
    from ondil.estimators import OnlineLasso

    sklearn.set_config(assume_finite=True, skip_parameter_validation=True)
    x, y = examples.x, examples.y
    start = min(ONDIL_FIRST_FIT, examples.score_from)
    first = np.flatnonzero(~np.isnan(y[:start]))
    # Its scaler divides by each column's deviation, so a column that starts constant is left as it is.
    varied = np.ptp(x[first], axis=0) > 0
    model = OnlineLasso(forget=setting["forget"], ic="aic", scale_inputs=varied)
    model.fit(x[first], y[first])

    def loop():
        predictions = [math.nan] * start
        for t in range(start, len(y)):
            predictions.append(model.predict(x[t : t + 1])[0])
            if not math.isnan(y[t]):
                model.update(x[t : t + 1], y[t : t + 1])
        return predictions

    return loop


LEARNERS = {
    "snarimax": snarimax,
    "linear": river,
    "tree": river,
    "forest": river,
    "vw": vowpal_wabbit,
    "ondil": ondil,
}
