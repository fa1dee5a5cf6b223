"""The paper's slopes with one choice changed at a time."""
