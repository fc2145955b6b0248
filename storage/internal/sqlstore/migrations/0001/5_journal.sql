-- An audit entry is also an event. It gets its event_position after it is committed, so no reader skips a late one.
-- None is ever deleted, so SQLite needs no counter to keep ids from being reused.
CREATE TABLE carrel_audit (
    id {{if .SQLite}}INTEGER PRIMARY KEY{{else}}{{.ID}}{{end}},
    happened_at BIGINT NOT NULL,
    actor TEXT NOT NULL,
    actor_id BIGINT,
    action {{.Key}} NOT NULL,
    member_id BIGINT REFERENCES carrel_members (id),
    title_id BIGINT,
    copy_id BIGINT,
    loan_id BIGINT,
    hold_id BIGINT,
    entry_id BIGINT,
    detail TEXT NOT NULL,
    event_position BIGINT
);
CREATE INDEX carrel_audit_member ON carrel_audit (member_id) WHERE member_id IS NOT NULL;
CREATE INDEX carrel_audit_title ON carrel_audit (title_id) WHERE title_id IS NOT NULL;
CREATE INDEX carrel_audit_actor ON carrel_audit (actor_id) WHERE actor_id IS NOT NULL;
CREATE INDEX carrel_audit_happened ON carrel_audit (happened_at);
CREATE UNIQUE INDEX carrel_audit_event ON carrel_audit (event_position);

CREATE TABLE carrel_subscriptions (
    name TEXT PRIMARY KEY,
    event_position BIGINT NOT NULL,
    holder TEXT NOT NULL,
    lease_ends BIGINT
);

CREATE TABLE carrel_keys (
    caller TEXT NOT NULL,
    name TEXT NOT NULL,
    fingerprint TEXT NOT NULL,
    claimed_at BIGINT NOT NULL,
    -- The members that the reply names, each between commas.
    member_ids TEXT NOT NULL,
    reply TEXT NOT NULL,
    PRIMARY KEY (caller, name)
);
CREATE INDEX carrel_keys_claimed ON carrel_keys (claimed_at);
