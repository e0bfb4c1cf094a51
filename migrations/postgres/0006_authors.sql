-- Who made a version: the name of a key, or an account and its machine. Older imports have none.
ALTER TABLE versions ADD COLUMN author TEXT;
UPDATE versions SET author = source WHERE kind = 'edit';
