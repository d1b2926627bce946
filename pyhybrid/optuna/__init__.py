"""A sampler for Optuna. It needs the extra ``optuna``."""

try:
    from pyhybrid.optuna._sampler import Sampler
except ModuleNotFoundError as error:
    if error.name != "optuna":
        raise
    raise ModuleNotFoundError(
        'pyhybrid.optuna needs Optuna: run `pip install optuna`, or `pip install ".[optuna]"` in a '
        "checkout",
        name="optuna",
    ) from None

__all__ = ["Sampler"]
