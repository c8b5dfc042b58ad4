"""What a run shows: its progress, its warnings, and at the end the answer or why it failed."""
