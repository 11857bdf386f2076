"""The stages that read raw data."""
