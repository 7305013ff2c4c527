-- The day from which an adoption counts. Where it is empty, that is the day of its entry.
ALTER TABLE adoptions ADD COLUMN decided DATE;

-- Takes back the adoption of `release` that was entered at `adopted`.
CREATE TABLE revocations (
    release   VARCHAR NOT NULL,
    adopted   TIMESTAMP NOT NULL,
    note      VARCHAR NOT NULL,
    decided   DATE NOT NULL,  -- the day from which the adoption no longer counts
    revoked   TIMESTAMP NOT NULL,
    user_name VARCHAR NOT NULL
);

-- Every adoption, with its revocation if it has one.
CREATE VIEW adoption_record AS
SELECT a.release, r.year, a.adopted, a.user_name AS adopted_by,
       coalesce(a.decided, a.adopted::DATE) AS decided, a.note, a.accepted,
       v.decided AS revoked, coalesce(v.user_name, '') AS revoked_by,
       coalesce(v.note, '') AS revocation_note
FROM adoptions a JOIN releases r ON r.release = a.release
LEFT JOIN revocations v ON v.release = a.release AND v.adopted = a.adopted;
