"""From a WRDS login to a raw folder."""
