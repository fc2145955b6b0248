-- Entries belong to an account, so that merging and erasing members change no entry.
CREATE TABLE carrel_accounts (
    id {{.ID}},
    member_id BIGINT REFERENCES carrel_members (id)
);
CREATE INDEX carrel_accounts_member ON carrel_accounts (member_id);

CREATE TABLE carrel_entries (
    id {{.ID}},
    account_id BIGINT NOT NULL REFERENCES carrel_accounts (id),
    posted_at BIGINT NOT NULL,
    type TEXT NOT NULL,
    kind TEXT NOT NULL,
    -- In minor units of the currency.
    amount BIGINT NOT NULL CHECK (amount <> 0),
    currency TEXT NOT NULL,
    method TEXT NOT NULL,
    reference TEXT NOT NULL,
    receipt BIGINT UNIQUE,
    reverses BIGINT REFERENCES carrel_entries (id)
);
CREATE INDEX carrel_entries_account ON carrel_entries (account_id, amount);
CREATE INDEX carrel_entries_posted ON carrel_entries (posted_at);

-- What can be erased of an entry.
CREATE TABLE carrel_entry_details (
    entry_id {{if .SQLite}}INTEGER{{else}}BIGINT{{end}} PRIMARY KEY REFERENCES carrel_entries (id),
    loan_id BIGINT REFERENCES carrel_loans (id),
    note TEXT NOT NULL,
    actor TEXT NOT NULL,
    actor_id BIGINT
);
CREATE INDEX carrel_entry_details_loan ON carrel_entry_details (loan_id) WHERE loan_id IS NOT NULL;

CREATE TABLE carrel_allocations (
    id {{.ID}},
    credit BIGINT NOT NULL REFERENCES carrel_entries (id),
    debit BIGINT NOT NULL REFERENCES carrel_entries (id),
    amount BIGINT NOT NULL
);
CREATE INDEX carrel_allocations_credit ON carrel_allocations (credit);
CREATE INDEX carrel_allocations_debit ON carrel_allocations (debit);

{{if .SQLite}}
CREATE TRIGGER carrel_entries_no_update BEFORE UPDATE ON carrel_entries BEGIN SELECT RAISE(ABORT, 'the ledger is append-only'); END;
CREATE TRIGGER carrel_entries_no_delete BEFORE DELETE ON carrel_entries BEGIN SELECT RAISE(ABORT, 'the ledger is append-only'); END;
CREATE TRIGGER carrel_allocations_no_update BEFORE UPDATE ON carrel_allocations BEGIN SELECT RAISE(ABORT, 'the ledger is append-only'); END;
CREATE TRIGGER carrel_allocations_no_delete BEFORE DELETE ON carrel_allocations BEGIN SELECT RAISE(ABORT, 'the ledger is append-only'); END;
{{else}}
CREATE FUNCTION carrel_append_only() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE EXCEPTION 'the ledger is append-only'; END $$;
CREATE TRIGGER carrel_entries_no_update BEFORE UPDATE ON carrel_entries EXECUTE FUNCTION carrel_append_only();
CREATE TRIGGER carrel_entries_no_delete BEFORE DELETE OR TRUNCATE ON carrel_entries EXECUTE FUNCTION carrel_append_only();
CREATE TRIGGER carrel_allocations_no_update BEFORE UPDATE ON carrel_allocations EXECUTE FUNCTION carrel_append_only();
CREATE TRIGGER carrel_allocations_no_delete BEFORE DELETE OR TRUNCATE ON carrel_allocations EXECUTE FUNCTION carrel_append_only();
{{end}}
