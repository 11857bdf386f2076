"""Design conditions: the direction, period and wind that come with a height."""
