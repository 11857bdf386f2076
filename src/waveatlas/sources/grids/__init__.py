"""Reading gridded data: files to fields, fields to one lazy series on common coordinates."""
