"""What every study uses: the day's market, credit curve and flags, and the history of spreads."""
