CREATE TABLE daemon_logins (
    member_id BIGINT PRIMARY KEY REFERENCES carrel_members (id) ON DELETE CASCADE,
    name TEXT NOT NULL UNIQUE,
    hash TEXT NOT NULL,
    must_change BOOLEAN NOT NULL
);

CREATE TABLE daemon_sessions (
    hash TEXT PRIMARY KEY,
    member_id BIGINT NOT NULL REFERENCES carrel_members (id) ON DELETE CASCADE,
    member_only BOOLEAN NOT NULL,
    must_change BOOLEAN NOT NULL,
    started_at BIGINT NOT NULL,
    seen_at BIGINT NOT NULL
);
CREATE INDEX daemon_sessions_member ON daemon_sessions (member_id);

-- What was typed and where from, each as a short hash. Rows last a quarter of an hour.
CREATE TABLE daemon_login_failures (
    id {{.ID}},
    name_key TEXT NOT NULL,
    address_key TEXT NOT NULL,
    in_outage BOOLEAN NOT NULL,
    failed_at BIGINT NOT NULL
);
CREATE INDEX daemon_login_failures_name ON daemon_login_failures (name_key);
CREATE INDEX daemon_login_failures_address ON daemon_login_failures (address_key);

-- The idempotency keys of forms whose work is not one call of the SDK.
CREATE TABLE daemon_form_keys (
    hash TEXT PRIMARY KEY,
    claimed_at BIGINT NOT NULL
);
