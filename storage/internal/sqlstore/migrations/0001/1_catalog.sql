-- Instants are Unix seconds, dates are YYYY-MM-DD, and lists are JSON arrays.

CREATE TABLE carrel_counters (
    name TEXT PRIMARY KEY,
    next_number BIGINT NOT NULL
);
INSERT INTO carrel_counters (name, next_number) VALUES ('barcode', 1), ('card', 1), ('receipt', 1), ('event', 1);

CREATE TABLE carrel_choices (
    id {{.ID}},
    list TEXT NOT NULL,
    code TEXT NOT NULL,
    name TEXT NOT NULL,
    UNIQUE (list, code)
);

CREATE TABLE carrel_titles (
    id {{.ID}},
    name TEXT NOT NULL,
    sort_name {{.Key}} NOT NULL,
    other_names TEXT NOT NULL,
    authors TEXT NOT NULL,
    subjects TEXT NOT NULL,
    isbns {{.Key}} NOT NULL,
    other_numbers TEXT NOT NULL,
    publisher TEXT NOT NULL,
    year BIGINT NOT NULL,
    pages BIGINT NOT NULL,
    edition TEXT NOT NULL,
    series TEXT NOT NULL,
    language TEXT NOT NULL,
    call_number {{.Key}} NOT NULL,
    cover_url TEXT NOT NULL,
    notes TEXT NOT NULL,
    added_at BIGINT NOT NULL,
    deleted_at BIGINT
);
CREATE INDEX carrel_titles_deleted ON carrel_titles (deleted_at) WHERE deleted_at IS NOT NULL;

-- The ISBNs of titles that are not deleted.
CREATE TABLE carrel_isbns (
    isbn {{.Key}} NOT NULL,
    title_id BIGINT NOT NULL REFERENCES carrel_titles (id),
    PRIMARY KEY (isbn, title_id)
){{if .SQLite}} WITHOUT ROWID{{end}};

CREATE TABLE carrel_copies (
    id {{.ID}},
    title_id BIGINT NOT NULL REFERENCES carrel_titles (id),
    barcode {{.Key}} NOT NULL,
    barcode_assigned BOOLEAN NOT NULL,
    item_type TEXT NOT NULL,
    branch TEXT NOT NULL,
    location TEXT NOT NULL,
    rack TEXT NOT NULL,
    call_number {{.Key}} NOT NULL,
    price TEXT NOT NULL,
    loan_period TEXT NOT NULL,
    acquired {{.Key}} NOT NULL,
    note TEXT NOT NULL,
    status TEXT NOT NULL,
    status_since BIGINT NOT NULL,
    reference_only BOOLEAN NOT NULL,
    at_branch TEXT NOT NULL,
    last_lent_at BIGINT,
    deleted_at BIGINT
);
CREATE UNIQUE INDEX carrel_copies_barcode ON carrel_copies (barcode) WHERE deleted_at IS NULL;
CREATE INDEX carrel_copies_deleted ON carrel_copies (barcode) WHERE deleted_at IS NOT NULL;
CREATE INDEX carrel_copies_title ON carrel_copies (title_id);
CREATE INDEX carrel_copies_aside ON carrel_copies (status) WHERE status <> 'available' AND status <> 'on_loan';

CREATE TABLE carrel_search (
    title_id {{if .SQLite}}INTEGER{{else}}BIGINT{{end}} PRIMARY KEY REFERENCES carrel_titles (id),
    sort_key {{.Key}} NOT NULL,
    body {{.Key}} NOT NULL
);
CREATE INDEX carrel_search_order ON carrel_search (sort_key, title_id);

{{if .SQLite}}
-- The space after the body makes each of its characters begin a trigram.
CREATE VIRTUAL TABLE carrel_trigrams USING fts5 (body, content='', contentless_delete=1, detail=none, tokenize='trigram case_sensitive 1');
CREATE VIRTUAL TABLE carrel_trigrams_known USING fts5vocab (carrel_trigrams, row);
CREATE TRIGGER carrel_search_added AFTER INSERT ON carrel_search BEGIN
    INSERT INTO carrel_trigrams (rowid, body) VALUES (new.title_id, new.body || ' ');
END;
CREATE TRIGGER carrel_search_changed AFTER UPDATE ON carrel_search WHEN new.body <> old.body BEGIN
    UPDATE carrel_trigrams SET body = new.body || ' ' WHERE rowid = old.title_id;
END;
CREATE TRIGGER carrel_search_dropped AFTER DELETE ON carrel_search BEGIN
    DELETE FROM carrel_trigrams WHERE rowid = old.title_id;
END;
{{else}}
-- An extension belongs to the whole database, so it goes in public, where dropping one library's schema leaves it.
DO $$
BEGIN
    IF NOT EXISTS (SELECT FROM pg_extension WHERE extname = 'pg_trgm') THEN
        EXECUTE format('CREATE EXTENSION pg_trgm SCHEMA %s', coalesce(to_regnamespace('public')::text, quote_ident(current_schema())));
    END IF;
    EXECUTE format('CREATE INDEX carrel_search_body ON carrel_search USING gin (body %s.gin_trgm_ops) WITH (gin_pending_list_limit = 1024)',
        (SELECT extnamespace::regnamespace FROM pg_extension WHERE extname = 'pg_trgm'));
END $$;
{{end}}
