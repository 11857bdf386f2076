"""Getting and reading data: a module per provider or format."""
