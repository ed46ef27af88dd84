-- Format 4: how each imported file was read.

-- The flags of a file, and what `init` left out of it. The newest row that stands holds.
CREATE TABLE store.file_records (
    file VARCHAR NOT NULL, -- Its path, relative to the workspace if it lies there
    record VARCHAR NOT NULL, -- What is remembered of it, as JSON
    run INTEGER NOT NULL, -- The import that wrote it
    withdrawn_by INTEGER -- The run that undid that import
);
