"""The stages from the reduced inputs to the tiles of the atlas."""
