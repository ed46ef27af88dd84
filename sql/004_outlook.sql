-- Format 4: how many recessions an outlook's record rests on.

ALTER TABLE store.outlook_scores ADD COLUMN downturns INTEGER; -- Separate recessions that the scored months led to
