-- A page opened at the gateway. It names no member: account is a ledger entry, which follows merges and erasures.
CREATE TABLE daemon_payments (
    id TEXT PRIMARY KEY,
    account BIGINT NOT NULL REFERENCES carrel_entries (id),
    -- In minor units, as is a refund's.
    amount BIGINT NOT NULL,
    currency TEXT NOT NULL,
    state TEXT NOT NULL,
    checkout TEXT NOT NULL,
    url TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    expires_at BIGINT NOT NULL,
    -- When to ask the gateway next.
    check_at BIGINT,
    -- These are set once it is paid.
    reference TEXT UNIQUE,
    entry_id BIGINT REFERENCES carrel_entries (id),
    receipt BIGINT,
    -- Set when the money came, or came back, after its member was erased.
    ownerless BOOLEAN NOT NULL
);
CREATE UNIQUE INDEX daemon_payments_one_open ON daemon_payments (account) WHERE state = 'open';
CREATE INDEX daemon_payments_checkout ON daemon_payments (checkout);
CREATE INDEX daemon_payments_check ON daemon_payments (check_at) WHERE check_at IS NOT NULL;
CREATE INDEX daemon_payments_created ON daemon_payments (created_at);
CREATE INDEX daemon_payments_ownerless ON daemon_payments (id) WHERE ownerless;

-- One that is unsent is in the ledger, and the gateway has yet to confirm it.
CREATE TABLE daemon_refunds (
    payment_id TEXT NOT NULL REFERENCES daemon_payments (id),
    id TEXT NOT NULL,
    amount BIGINT NOT NULL,
    state TEXT NOT NULL,
    changed_at BIGINT NOT NULL,
    PRIMARY KEY (payment_id, id)
);
CREATE INDEX daemon_refunds_state ON daemon_refunds (state, changed_at);
