"""turnpoint beside its peers: run `make bench`."""
