-- The keys by which what has been imported is known again. They are hashes.
CREATE TABLE carrel_title_keys (
    import_key {{.Key}} PRIMARY KEY,
    title_id BIGINT NOT NULL REFERENCES carrel_titles (id)
){{if .SQLite}} WITHOUT ROWID{{end}};
CREATE INDEX carrel_title_keys_title ON carrel_title_keys (title_id);

CREATE TABLE carrel_copy_keys (
    copy_id {{if .SQLite}}INTEGER{{else}}BIGINT{{end}} PRIMARY KEY REFERENCES carrel_copies (id),
    import_key TEXT NOT NULL
);

-- Only for members who were imported without a card.
CREATE TABLE carrel_member_keys (
    import_key {{.Key}} PRIMARY KEY,
    member_id BIGINT NOT NULL REFERENCES carrel_members (id) ON DELETE CASCADE
);
CREATE INDEX carrel_member_keys_member ON carrel_member_keys (member_id);

-- The record that a title was imported from, as binary MARC in UTF-8.
CREATE TABLE carrel_marc (
    title_id {{if .SQLite}}INTEGER{{else}}BIGINT{{end}} PRIMARY KEY REFERENCES carrel_titles (id),
    record TEXT NOT NULL
);
