"""The models of the companion papers."""
