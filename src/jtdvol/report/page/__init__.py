"""The HTML report, which draws on every study."""
