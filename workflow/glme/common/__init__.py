"""What every layer may use: errors, wording, names, spans of time, and settings files."""
