CREATE TABLE carrel_members (
    id {{.ID}},
    card {{.Key}} NOT NULL UNIQUE,
    card_assigned BOOLEAN NOT NULL,
    first_name TEXT NOT NULL,
    middle_name TEXT NOT NULL,
    last_name TEXT NOT NULL,
    class {{.Key}} NOT NULL,
    department TEXT NOT NULL,
    branch TEXT NOT NULL,
    email TEXT NOT NULL,
    phone TEXT NOT NULL,
    address TEXT NOT NULL,
    joined TEXT NOT NULL,
    expires TEXT NOT NULL,
    max_loans BIGINT,
    attributes TEXT NOT NULL,
    role TEXT NOT NULL,
    suspended BOOLEAN NOT NULL,
    suspension_reason TEXT NOT NULL,
    barred_through TEXT NOT NULL,
    has_photo BOOLEAN NOT NULL,
    national_id_hash TEXT UNIQUE,
    removed_at BIGINT,
    -- The rest is folded from the above, for searching and sorting.
    sort_first {{.Key}} NOT NULL,
    sort_last {{.Key}} NOT NULL,
    email_key TEXT NOT NULL,
    search {{.Key}} NOT NULL
);
CREATE INDEX carrel_members_name ON carrel_members (sort_last, sort_first);
CREATE INDEX carrel_members_email ON carrel_members (email_key);

CREATE TABLE carrel_retired_cards (
    card {{.Key}} PRIMARY KEY,
    member_id BIGINT NOT NULL REFERENCES carrel_members (id) ON DELETE CASCADE
);

CREATE TABLE carrel_photos (
    member_id BIGINT PRIMARY KEY REFERENCES carrel_members (id) ON DELETE CASCADE,
    media_type TEXT NOT NULL,
    data {{.Bytes}} NOT NULL
);

-- One row, by which a wrong key for national ids is detected.
CREATE TABLE carrel_key_check (
    id BIGINT PRIMARY KEY CHECK (id = 1),
    value TEXT NOT NULL
);
