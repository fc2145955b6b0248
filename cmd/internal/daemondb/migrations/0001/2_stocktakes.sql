-- An empty location stands for the whole branch.
CREATE TABLE daemon_stocktakes (
    id {{.ID}},
    branch TEXT NOT NULL,
    location TEXT NOT NULL,
    started_at BIGINT NOT NULL,
    UNIQUE (branch, location)
);

CREATE TABLE daemon_stocktake_scans (
    stocktake_id BIGINT NOT NULL REFERENCES daemon_stocktakes (id) ON DELETE CASCADE,
    barcode TEXT NOT NULL,
    PRIMARY KEY (stocktake_id, barcode)
);
