"""A module or a folder for each command, with all that only it needs. `common` has what several use."""
