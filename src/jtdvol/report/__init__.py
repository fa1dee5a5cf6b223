"""Tables, the figures' style, and in `page` the HTML report."""
