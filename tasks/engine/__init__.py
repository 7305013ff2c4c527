"""One engine for the forecast, the backtest and single fits. Start reading at `replay.py`."""
