"""Self-contained HTML pages: a release's report, the backtest study and a series' analysis."""
