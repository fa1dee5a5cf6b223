"""What the default run adds to the paper: the headline, many firms, and spreads through time."""
