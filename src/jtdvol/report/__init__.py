"""Tables, labels, the figures' style, the codebook, and in `page` the HTML report."""
