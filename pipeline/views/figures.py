"""The frames that the pipeline publishes, by the name of their view.

A frame has the columns of its view in `lexisdb.schema.layout`, except `country`, in any row order that is the same
from run to run. Text columns are categoricals (NA for NULL); NaN occurs only where the view allows NULL.
"""

import pandas as pd

Figures = dict[str, pd.DataFrame]
