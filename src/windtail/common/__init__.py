"""What every stage uses, and that knows nothing of wind: files, threads, progress, geography."""
