"""The config of an atlas: its keys, and how a file of them is read and checked."""

from waveatlas.config.keys import Config
from waveatlas.config.loading import load_config, parse_config, read_yaml

__all__ = ["Config", "load_config", "parse_config", "read_yaml"]
