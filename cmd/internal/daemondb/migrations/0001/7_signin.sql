-- An account at the institution, and the member whom it logs in.
CREATE TABLE daemon_identities (
    -- The OpenID Connect issuer, or 'ldap'.
    provider TEXT NOT NULL,
    subject TEXT NOT NULL,
    member_id BIGINT NOT NULL REFERENCES carrel_members (id) ON DELETE CASCADE,
    -- The role that the account's groups gave, if any, and the one that the member had before.
    granted_role TEXT NOT NULL,
    own_role TEXT NOT NULL,
    PRIMARY KEY (provider, subject)
);
CREATE INDEX daemon_identities_member ON daemon_identities (member_id);

-- A merge retires the duplicate's card in favour of the member who stays. Its accounts must go with it,
-- or the next login would make the duplicate again.
{{define "follow"}}UPDATE daemon_identities SET member_id = NEW.member_id, granted_role = '', own_role = ''
    WHERE member_id IN (SELECT id FROM carrel_members WHERE card = NEW.card AND id <> NEW.member_id);{{end}}
{{if .SQLite}}
CREATE TRIGGER daemon_identities_follow_merge AFTER INSERT ON carrel_retired_cards BEGIN {{template "follow"}} END;
{{else}}
CREATE FUNCTION daemon_identities_follow_merge() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN {{template "follow"}} RETURN NULL; END $$;
CREATE TRIGGER daemon_identities_follow_merge AFTER INSERT ON carrel_retired_cards FOR EACH ROW EXECUTE FUNCTION daemon_identities_follow_merge();
{{end}}

-- Wrong tries at the e-mail-and-card login, under part of a hash of the address that was typed.
CREATE TABLE daemon_card_failures (
    id {{.ID}},
    email_key TEXT NOT NULL,
    failed_at BIGINT NOT NULL
);
CREATE INDEX daemon_card_failures_email ON daemon_card_failures (email_key, failed_at);
