-- One row, through which daemons agree on who makes the daily backup.
CREATE TABLE daemon_backup_state (
    id BIGINT PRIMARY KEY CHECK (id = 1),
    -- When a backup is next due or, while a daemon makes one, when another may try.
    next_at BIGINT NOT NULL,
    succeeded_at BIGINT NOT NULL,
    -- Why the last attempt failed. It is empty after a success.
    problem TEXT NOT NULL
);
INSERT INTO daemon_backup_state (id, next_at, succeeded_at, problem) VALUES (1, 0, 0, '');
