"""Results in the types that JSON and YAML have."""

import math
from dataclasses import is_dataclass
from typing import Any

import numpy as np
import pandas as pd


def plain(value: Any) -> Any:
    """With None for whatever is not finite."""
    match value:
        case pd.DataFrame():
            return plain(value.to_dict("records"))
        case dict():
            return {str(key): plain(item) for key, item in value.items()}
        case list() | tuple():
            return [plain(item) for item in value]
        case np.datetime64():
            return str(value)
        case np.generic() | np.ndarray():
            return plain(value.tolist())
        case float() if not math.isfinite(value):
            return None
        case _ if is_dataclass(value):
            return plain(value.to_dict() if hasattr(value, "to_dict") else vars(value))
    return value
