-- Instants are Unix seconds, dates are YYYY-MM-DD, and lists are JSON arrays.

CREATE TABLE carrel_counters (
    name TEXT PRIMARY KEY,
    next_number BIGINT NOT NULL
);
-- titles and copies count the rows ever stored, none of which is taken out again.
INSERT INTO carrel_counters (name, next_number) VALUES ('barcode', 1), ('card', 1), ('receipt', 1), ('event', 1), ('titles', 1), ('copies', 1);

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
    deleted_at BIGINT,
    -- Indexed in place of the status, so that on Postgres a loan changes no indexed column, and the row stays in its page.
    aside BOOLEAN GENERATED ALWAYS AS (status <> 'available' AND status <> 'on_loan') {{if .SQLite}}VIRTUAL{{else}}STORED{{end}}
){{if .Postgres}} WITH (fillfactor = 90){{end}};
CREATE UNIQUE INDEX carrel_copies_barcode ON carrel_copies (barcode) WHERE deleted_at IS NULL;
CREATE INDEX carrel_copies_deleted ON carrel_copies (barcode) WHERE deleted_at IS NOT NULL;
CREATE INDEX carrel_copies_title ON carrel_copies (title_id);
CREATE INDEX carrel_copies_aside ON carrel_copies (aside) WHERE aside;
CREATE INDEX carrel_copies_shelved ON carrel_copies (call_number);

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
-- GIN returns its matches in no order, so each trigram is filed under an era: a run of ids, twice as long as the one before.
-- A search goes through the eras until its page is full, and so reads about twice the matches that it needs, however many there are.
CREATE FUNCTION carrel_era(title_id BIGINT) RETURNS INTEGER LANGUAGE sql IMMUTABLE PARALLEL SAFE
    AS $$ SELECT length(ltrim((title_id >> 11)::bit(64)::text, '0')) $$;

-- Each character of a word begins a gram, which is shorter than three at the word's end.
CREATE FUNCTION carrel_grams(era INTEGER, body TEXT) RETURNS tsvector LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
    mark TEXT := chr(65 + era);
    word TEXT;
    grams TEXT[] := '{}';
    n INTEGER := 0;
BEGIN
    FOREACH word IN ARRAY string_to_array(translate(body, '!#$&*+=', '       '), ' ') LOOP
        FOR i IN 1 .. length(word) LOOP
            n := n + 1;
            grams[n] := mark || substr(word, i, 3);
        END LOOP;
    END LOOP;
    RETURN array_to_tsvector(grams);
END $$;

CREATE INDEX carrel_search_grams ON carrel_search USING gin (carrel_grams(carrel_era(title_id), body)) WITH (gin_pending_list_limit = 512);
ALTER INDEX carrel_search_grams ALTER COLUMN 1 SET STATISTICS 0;

-- grams is a tsquery with @ in place of each era's mark.
CREATE FUNCTION carrel_match(grams TEXT, patterns TEXT[], after_id BIGINT, wanted INTEGER) RETURNS SETOF carrel_search LANGUAGE plpgsql STABLE
    SET enable_seqscan = off SET jit = off SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    query tsquery;
    n INTEGER;
BEGIN
    FOR era IN carrel_era(after_id) .. coalesce(carrel_era((SELECT max(title_id) FROM carrel_search)), 0) LOOP
        query := replace(grams, '@', chr(65 + era))::tsquery;
        RETURN QUERY SELECT * FROM carrel_search
            WHERE carrel_grams(carrel_era(title_id), body) @@ query AND title_id + 0 > after_id AND body LIKE ALL (patterns)
            ORDER BY title_id + 0 LIMIT wanted;
        GET DIAGNOSTICS n = ROW_COUNT;
        wanted := wanted - n;
        EXIT WHEN wanted = 0;
    END LOOP;
END $$;
{{end}}
