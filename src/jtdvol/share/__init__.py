"""From a finished run to a package for referees, which holds none of the vendors' numbers."""
