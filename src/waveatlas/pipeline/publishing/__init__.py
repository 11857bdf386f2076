"""The stages that put finished results in the folder."""
