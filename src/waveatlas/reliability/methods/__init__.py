"""The methods that estimate a failure probability."""
