"""A file's way to vintages: unpack, decode, cells, layout, values."""
