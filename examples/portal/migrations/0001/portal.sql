-- Erasing a member in the library reaches the portal's rows through these references.
CREATE TABLE portal_students (
    login TEXT PRIMARY KEY,
    password_hash TEXT NOT NULL,
    member_id BIGINT NOT NULL REFERENCES carrel_members (id) ON DELETE CASCADE
);

CREATE TABLE portal_readings (
    login TEXT NOT NULL REFERENCES portal_students (login) ON DELETE CASCADE,
    course TEXT NOT NULL CHECK (course <> ''),
    loan_id BIGINT NOT NULL
);
