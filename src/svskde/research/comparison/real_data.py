"""Real data sets that scikit-learn and statsmodels ship, for the comparison of estimators.

Each keeps up to 13 of its measured, ordered columns: no identifiers, dates or class labels.
"""

import numpy as np
from sklearn import datasets

from svskde.numerics.types import Array

_SCIKIT_LEARN = {
    "iris": slice(None),
    "wine": slice(None),
    "breast_cancer": slice(10),
    # Without sex, and without LDL and the cholesterol ratio, which are computed from the others.
    "diabetes": [0, 2, 3, 4, 6, 8, 9],
}
_STATSMODELS = {
    "elnino": "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC",
    "fair": "rate_marriage age yrs_married children religious educ affairs",
    "grunfeld": "invest value capital",
    "macrodata": "realgdp realcons realinv realgovt realdpi cpi m1 tbilrate unemp infl",
    "star98": "LOWINC PERASIAN PERBLACK PERHISP PERMINTE AVYRSEXP AVSALK PERSPENK PTRATIO PCTAF",
    "statecrime": "violent murder hs_grad poverty single white urban",
}
# Their rows are in the order of time, so they are tested by runs.
SERIES = ("elnino", "grunfeld", "macrodata")


def real_rows(name: str) -> Array:
    if name in _SCIKIT_LEARN:
        return getattr(datasets, f"load_{name}")().data[:, _SCIKIT_LEARN[name]]
    import statsmodels.datasets

    table = getattr(statsmodels.datasets, name).load_pandas().data
    return table[_STATSMODELS[name].split()].to_numpy(dtype=np.float64)
