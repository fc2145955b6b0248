-- A gateway's reference is posted once. A refund's begins with its payment's and a slash, so the index sorts by bytes.
CREATE UNIQUE INDEX carrel_entries_online ON carrel_entries (reference{{if .Postgres}} COLLATE "C"{{end}}, type) WHERE method = 'online' AND reference <> '';
CREATE INDEX carrel_entries_reverses ON carrel_entries (reverses) WHERE reverses IS NOT NULL;
