"""Tables of series, as people save them."""
