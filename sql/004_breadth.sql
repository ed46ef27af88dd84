-- Format 4: the count behind breadth.

ALTER TABLE store.decisions ADD COLUMN inputs_compared INTEGER; -- The inputs of which `share_falling` is a share
