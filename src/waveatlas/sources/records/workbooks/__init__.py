"""Workbooks and Parquet files as lines of text, so that one reader serves every table.

calamine reads the cells of a workbook. It holds each sheet as a full rectangle and drops number
formats, so a module for each format first looks the file over for far cells and for units.
"""
