"""Files and publishers, all read into `Vintage` objects."""
