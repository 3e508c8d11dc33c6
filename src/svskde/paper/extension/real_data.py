"""Real data sets that scikit-learn and statsmodels ship, for the comparison of estimators.

Each keeps its measured, ordered columns. Identifiers, dates, class labels and columns that are
computed from the others are left out.
"""

import numpy as np
from sklearn import datasets

from svskde.core.types import Array

_SCIKIT_LEARN = {
    "iris": slice(None),
    "wine": slice(None),
    "breast_cancer": slice(10),
    "diabetes": slice(None),
}
_STATSMODELS = {
    "elnino": "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC",
    "fair": "rate_marriage age yrs_married children religious educ affairs",
    "grunfeld": "invest value capital",
    "macrodata": "realgdp realcons realinv realgovt realdpi cpi m1 tbilrate unemp infl",
    "star98": "LOWINC PERASIAN PERBLACK PERHISP PERMINTE AVYRSEXP AVSALK PERSPENK PTRATIO PCTAF",
    "statecrime": "violent murder hs_grad poverty single white urban",
}


def real_rows(name: str) -> Array:
    if name in _SCIKIT_LEARN:
        return getattr(datasets, f"load_{name}")().data[:, _SCIKIT_LEARN[name]]
    import statsmodels.datasets

    table = getattr(statsmodels.datasets, name).load_pandas().data
    return table[_STATSMODELS[name].split()].to_numpy(dtype=np.float64)
