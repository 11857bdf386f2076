"""What a file states of a column: its units, its time zone and its codes for no data.

One rule holds throughout. Only a statement that is plainly about the column counts. Whatever it
changes is reported with its line. One that is seen but not understood is an error or a warning.
"""
