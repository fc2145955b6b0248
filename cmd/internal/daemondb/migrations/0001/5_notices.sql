-- One message to one member by one channel. Its words are chosen only when it is sent.
CREATE TABLE daemon_notices (
    id {{.ID}},
    member_id BIGINT NOT NULL REFERENCES carrel_members (id) ON DELETE CASCADE,
    kind TEXT NOT NULL,
    channel TEXT NOT NULL,
    state TEXT NOT NULL,
    -- The ids of its loans or holds, each followed by a space. It is emptied once the notice is sent.
    about TEXT NOT NULL,
    queued_at BIGINT NOT NULL,
    attempts BIGINT NOT NULL,
    -- When it is next tried or, while a daemon holds it, when that hold lapses.
    next_at BIGINT NOT NULL,
    holder TEXT NOT NULL,
    problem TEXT NOT NULL,
    ended_at BIGINT,
    -- Only a message in the member's account keeps its words.
    subject TEXT NOT NULL,
    body TEXT NOT NULL,
    read_at BIGINT
);
CREATE INDEX daemon_notices_state ON daemon_notices (state, channel, next_at);
CREATE INDEX daemon_notices_member ON daemon_notices (member_id);

-- What has lately been queued for, so that nothing is told twice.
CREATE TABLE daemon_notice_occasions (
    name TEXT PRIMARY KEY,
    happened_at BIGINT NOT NULL
);

CREATE TABLE daemon_notice_choices (
    member_id BIGINT PRIMARY KEY REFERENCES carrel_members (id) ON DELETE CASCADE,
    email BOOLEAN NOT NULL,
    sms BOOLEAN NOT NULL,
    account BOOLEAN NOT NULL
);

-- The hash covers the link's secret and the address that it was sent to.
CREATE TABLE daemon_password_resets (
    hash TEXT PRIMARY KEY,
    member_id BIGINT NOT NULL REFERENCES carrel_members (id) ON DELETE CASCADE,
    expires_at BIGINT NOT NULL
);
CREATE INDEX daemon_password_resets_member ON daemon_password_resets (member_id);

-- Each webhook is a subscriber to the library's events, which keeps its place among them.
CREATE TABLE daemon_webhooks (
    id {{.ID}},
    url TEXT NOT NULL,
    -- The types or groups of event that it takes, with spaces between. Empty is all.
    events TEXT NOT NULL,
    secret TEXT NOT NULL,
    old_secret TEXT NOT NULL,
    old_secret_ends BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    paused BOOLEAN NOT NULL,
    failures BIGINT NOT NULL,
    failing_since BIGINT NOT NULL,
    failing_event BIGINT NOT NULL,
    skipped_event BIGINT NOT NULL,
    next_at BIGINT NOT NULL,
    problem TEXT NOT NULL
);
