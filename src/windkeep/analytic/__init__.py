"""Answers without sampling, on the model's own tariffs, access limits and failure rates.

`exact/` solves age replacement and periodic inspection. `long_term/` averages any scenario on real
weather. `keys.py` makes each of them refuse or list the settings that it cannot honour.
"""

from windkeep.analytic.exact.api import exact_age_replacement, exact_inspection

__all__ = ["exact_age_replacement", "exact_inspection"]
