"""From a series to one maximum a year."""
