"""The steps of the pipeline, as plain functions."""

import warnings

# A number that is not finite is dealt with where it is used, so NumPy's warning would only alarm.
# Appended, this filter yields to any that the caller has set: in the tests they are errors.
warnings.filterwarnings(
    "ignore", category=RuntimeWarning, module=r"(fiskal|models|tasks)\.", append=True
)
