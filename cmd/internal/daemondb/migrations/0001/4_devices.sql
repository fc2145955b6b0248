-- The logins of SIP2 machines. Names are unique whatever their capitals.
CREATE TABLE daemon_terminals (
    id {{.ID}},
    name TEXT NOT NULL,
    hash TEXT NOT NULL,
    branch TEXT NOT NULL,
    encoding TEXT NOT NULL,
    require_pin BOOLEAN NOT NULL,
    ignore_checksums BOOLEAN NOT NULL,
    crlf BOOLEAN NOT NULL,
    created_at BIGINT NOT NULL,
    last_login_at BIGINT
);
CREATE UNIQUE INDEX daemon_terminals_name ON daemon_terminals (lower(name));

-- A slip names a member and what they read, so it expires, and goes with its member.
CREATE TABLE daemon_print_jobs (
    id {{.ID}},
    printer TEXT NOT NULL,
    label TEXT NOT NULL,
    member_id BIGINT REFERENCES carrel_members (id) ON DELETE CASCADE,
    slip TEXT NOT NULL,
    state TEXT NOT NULL,
    attempts INTEGER NOT NULL,
    problem TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    -- While a daemon prints the job, no other takes it before then.
    held_until BIGINT NOT NULL
);
CREATE INDEX daemon_print_jobs_queue ON daemon_print_jobs (state, printer, id);
CREATE INDEX daemon_print_jobs_member ON daemon_print_jobs (member_id);
