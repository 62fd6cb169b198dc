"""From columns of years or dates to points in time."""
