"""Published numbers and figures, rebuilt paper by paper."""
