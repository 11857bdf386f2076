"""The result of a reliability assessment as text, tables and figures."""
