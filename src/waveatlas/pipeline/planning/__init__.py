"""From a config to the stages of its run, and what each asks of a machine."""
