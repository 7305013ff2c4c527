"""forecast.xlsx, sheet by sheet."""
