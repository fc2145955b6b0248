CREATE TABLE carrel_policies (
    number BIGINT PRIMARY KEY,
    digest TEXT NOT NULL,
    applied_at BIGINT NOT NULL,
    applied_by TEXT NOT NULL,
    applied_by_id BIGINT,
    note TEXT NOT NULL,
    text TEXT NOT NULL
);

-- No loan is ever deleted, so SQLite needs no counter to keep ids from being reused.
CREATE TABLE carrel_loans (
    id {{if .SQLite}}INTEGER PRIMARY KEY{{else}}{{.ID}}{{end}},
    title_id BIGINT NOT NULL REFERENCES carrel_titles (id),
    copy_id BIGINT NOT NULL REFERENCES carrel_copies (id),
    member_id BIGINT REFERENCES carrel_members (id),
    state TEXT NOT NULL,
    class TEXT NOT NULL,
    item_type TEXT NOT NULL,
    branch TEXT NOT NULL,
    price TEXT NOT NULL,
    lent_at BIGINT NOT NULL,
    -- That of the last stretch.
    due_at BIGINT NOT NULL,
    renewals BIGINT NOT NULL,
    recalled BOOLEAN NOT NULL,
    ended_at BIGINT,
    returned_at BIGINT,
    -- In minor units.
    fine_charged BIGINT NOT NULL,
    fine_decimals BIGINT NOT NULL,
    priced_under BIGINT NOT NULL,
    next_action_at BIGINT,
    stretches TEXT NOT NULL
);
CREATE UNIQUE INDEX carrel_loans_one_for_a_copy ON carrel_loans (copy_id) WHERE state <> 'returned';
CREATE INDEX carrel_loans_title ON carrel_loans (title_id);
CREATE INDEX carrel_loans_member ON carrel_loans (member_id, state);
CREATE INDEX carrel_loans_lent ON carrel_loans (lent_at, title_id);
CREATE INDEX carrel_loans_due ON carrel_loans (due_at) WHERE state = 'open';
CREATE INDEX carrel_loans_action ON carrel_loans (next_action_at) WHERE next_action_at IS NOT NULL;
CREATE INDEX carrel_loans_history ON carrel_loans (returned_at) WHERE returned_at IS NOT NULL AND member_id IS NOT NULL;

CREATE TABLE carrel_holds (
    id {{.ID}},
    title_id BIGINT NOT NULL REFERENCES carrel_titles (id),
    member_id BIGINT REFERENCES carrel_members (id),
    state TEXT NOT NULL,
    wanted_copy_id BIGINT REFERENCES carrel_copies (id),
    copy_id BIGINT REFERENCES carrel_copies (id),
    pickup_branch TEXT NOT NULL,
    placed_at BIGINT NOT NULL,
    ready_at BIGINT,
    pickup_by BIGINT,
    ended_at BIGINT,
    suspended_until TEXT NOT NULL,
    next_action_at BIGINT,
    reason TEXT NOT NULL
);
CREATE UNIQUE INDEX carrel_holds_one_for_a_copy ON carrel_holds (copy_id) WHERE state IN ('ready', 'in_transit');
CREATE UNIQUE INDEX carrel_holds_one_for_a_member ON carrel_holds (title_id, member_id) WHERE ended_at IS NULL;
CREATE INDEX carrel_holds_member ON carrel_holds (member_id, state);
CREATE INDEX carrel_holds_action ON carrel_holds (next_action_at) WHERE next_action_at IS NOT NULL;
CREATE INDEX carrel_holds_history ON carrel_holds (ended_at) WHERE ended_at IS NOT NULL AND member_id IS NOT NULL;
