"""The name of every built-in wind model. A model's module loads when the model is asked for."""

from importlib import import_module
from typing import Any

from scenarios.protocol import ModelOptions, WindModel

_MODELS = {
    "measured": "generators.measured.Measured",
    "weibull": "generators.weibull.Weibull",
    "arma": "generators.arma.Arma",
    "markov": "generators.markov.Markov",
    "gaussian": "generators.gaussian.Gaussian",
    "copula": "generators.copula.Copula",
    "fuzzy-days": "generators.fuzzy_days.FuzzyDays",
    "linear": "mcp.linear.Linear",
    "sector-linear": "mcp.linear.SectorLinear",
    "variance-ratio": "mcp.variance_ratio.VarianceRatio",
    "weibull-scale": "mcp.weibull_scale.WeibullScale",
    "ann": "mcp.ann.Ann",
    "svr": "mcp.svr.Svr",
    "rbf": "mcp.rbf.Rbf",
    "granular": "mcp.granular.Granular",
    "recommended": "recommended.Recommended",
}
MODEL_NAMES = tuple(_MODELS)
"""The names that `wind_model` takes."""


def model_class(name: str) -> type[ModelOptions]:
    """Return the class that is registered as `name`."""
    if name not in _MODELS:
        raise ValueError(f'There is no wind model "{name}". Choose from {", ".join(MODEL_NAMES)}.')
    module, _, attribute = _MODELS[name].rpartition(".")
    return getattr(import_module(f"scenarios.{module}"), attribute)


def wind_model(name: str, /, **options: Any) -> WindModel:
    """Return the wind model `name` with these options, ready to fit.

    `name` is one of `MODEL_NAMES`, and the options are the keys of its `[wind_models.NAME]` table.
    An unknown name, key or value is a ValueError.
    """
    model = model_class(name)(**options)
    assert isinstance(model, WindModel)
    return model
