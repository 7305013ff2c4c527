"""One engine for the forecast, the backtest and single fits. `replay.py` calls its stages."""
