-- Instants are Unix seconds. A table that names a member refers to carrel_members
-- with ON DELETE CASCADE or SET NULL, so that erasing the member reaches it.

CREATE TABLE daemon_settings (
    name TEXT PRIMARY KEY,
    value TEXT NOT NULL
);

CREATE TABLE daemon_tokens (
    id {{.ID}},
    name TEXT NOT NULL,
    hash TEXT NOT NULL UNIQUE,
    role TEXT NOT NULL,
    member_id BIGINT REFERENCES carrel_members (id) ON DELETE CASCADE,
    created_at BIGINT NOT NULL,
    revoked_at BIGINT
);
