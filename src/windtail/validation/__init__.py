"""Cross-validation and the backtest: fitting on some seasons and scoring on the others."""
