-- warehouse/backfill.py fills these tables for what an older fiskal stored.
-- warehouse/comments.toml says what each table and column holds.

CREATE TABLE journal (
    entry         INTEGER NOT NULL,
    time          TIMESTAMP NOT NULL,
    user_name     VARCHAR NOT NULL,
    act           VARCHAR NOT NULL,
    subject       VARCHAR NOT NULL,
    reason        VARCHAR NOT NULL,
    details       VARCHAR NOT NULL,
    seals         VARCHAR NOT NULL,
    previous_hash VARCHAR NOT NULL,
    hash          VARCHAR NOT NULL
);

-- Most runs change nothing, so they have a chain of their own.
CREATE TABLE run_journal (
    entry         INTEGER NOT NULL,
    time          TIMESTAMP NOT NULL,
    user_name     VARCHAR NOT NULL,
    act           VARCHAR NOT NULL,
    subject       VARCHAR NOT NULL,
    reason        VARCHAR NOT NULL,
    details       VARCHAR NOT NULL,
    seals         VARCHAR NOT NULL,
    previous_hash VARCHAR NOT NULL,
    hash          VARCHAR NOT NULL
);

ALTER TABLE release_forecasts ADD COLUMN lower80 DOUBLE;
ALTER TABLE release_forecasts ADD COLUMN upper80 DOUBLE;
ALTER TABLE release_forecasts ADD COLUMN lower95 DOUBLE;
ALTER TABLE release_forecasts ADD COLUMN upper95 DOUBLE;
ALTER TABLE release_forecasts ADD COLUMN chosen VARCHAR;
ALTER TABLE release_forecasts ADD COLUMN before_measures DOUBLE;
ALTER TABLE release_forecasts ADD COLUMN measures DOUBLE;
ALTER TABLE release_forecasts ADD COLUMN official DOUBLE;
ALTER TABLE release_forecasts ADD COLUMN note VARCHAR;
ALTER TABLE release_forecasts ADD COLUMN judgement DOUBLE;
ALTER TABLE release_forecasts ADD COLUMN decision DOUBLE;
ALTER TABLE release_forecasts ADD COLUMN models DOUBLE;
ALTER TABLE release_forecasts ADD COLUMN budget_in_force DOUBLE;

CREATE TABLE release_scenarios (
    release         VARCHAR NOT NULL,
    scenario        VARCHAR NOT NULL,
    series          VARCHAR NOT NULL,
    period          VARCHAR NOT NULL,
    role            VARCHAR NOT NULL,
    value           DOUBLE,
    unit            VARCHAR NOT NULL,
    method          VARCHAR NOT NULL,
    lower80         DOUBLE,
    upper80         DOUBLE,
    lower95         DOUBLE,
    upper95         DOUBLE,
    chosen          VARCHAR,
    before_measures DOUBLE,
    measures        DOUBLE,
    official        DOUBLE,
    note            VARCHAR,
    judgement       DOUBLE,
    decision        DOUBLE,
    models          DOUBLE,
    budget_in_force DOUBLE
);

CREATE TABLE release_members (
    release VARCHAR NOT NULL,
    series  VARCHAR NOT NULL,
    period  VARCHAR NOT NULL,
    member  VARCHAR NOT NULL,
    value   DOUBLE,
    weight  DOUBLE
);

CREATE TABLE release_backtest (
    release  VARCHAR NOT NULL,
    series   VARCHAR NOT NULL,
    method   VARCHAR NOT NULL,
    period   VARCHAR NOT NULL,
    forecast DOUBLE,
    actual   DOUBLE,
    realtime BOOLEAN,
    lower80  DOUBLE,
    upper80  DOUBLE,
    lower95  DOUBLE,
    upper95  DOUBLE,
    error    DOUBLE,
    chosen   VARCHAR
);

CREATE TABLE validation_results (
    subject     VARCHAR NOT NULL,
    check_name  VARCHAR NOT NULL,
    expectation VARCHAR NOT NULL,
    arguments   VARCHAR NOT NULL,
    success     BOOLEAN NOT NULL,
    unexpected  INTEGER NOT NULL
);

CREATE TABLE validation_findings (
    subject    VARCHAR NOT NULL,
    check_name VARCHAR NOT NULL,
    severity   VARCHAR NOT NULL,
    series     VARCHAR NOT NULL,
    period     VARCHAR NOT NULL,
    place      VARCHAR NOT NULL,
    text       VARCHAR NOT NULL
);

CREATE TABLE validation_suites (
    subject VARCHAR NOT NULL,
    suite   VARCHAR NOT NULL,
    success BOOLEAN NOT NULL,
    result  VARCHAR NOT NULL
);

CREATE VIEW refusals AS
SELECT 'refusal-' || entry AS refusal_id, entry, time, user_name, subject, reason
FROM journal WHERE act = 'refusal';

-- An adoption cannot count before its release was made: see the erratum adoption_before_release.
CREATE OR REPLACE VIEW adoption_record AS
SELECT a.release, r.year, a.adopted, a.user_name AS adopted_by,
       greatest(coalesce(a.decided, a.adopted::DATE), r.as_of) AS decided, a.note, a.accepted,
       v.decided AS revoked, coalesce(v.user_name, '') AS revoked_by,
       coalesce(v.note, '') AS revocation_note,
       coalesce(a.decided, a.adopted::DATE) AS stated
FROM adoptions a JOIN releases r ON r.release = a.release
LEFT JOIN revocations v ON v.release = a.release AND v.adopted = a.adopted;

CREATE OR REPLACE VIEW figure_sources AS
SELECT f.*, v.source, v.published, i.file_name, i.archive_path, i.sha256,
       i.outcome AS validation, i.received,
       f.vintage IN (SELECT vintage FROM withdrawals) AS withdrawn, i.user_name
FROM figures f JOIN vintages v USING (vintage) JOIN ingests i USING (ingest_id);

CREATE OR REPLACE VIEW release_lineage AS
SELECT r.release, i.series AS forecast_series, r.current_round, s.*
FROM release_figures r
JOIN release_inputs i ON i.release = r.release AND i.input_series = r.series
JOIN figure_sources s ON (s.vintage, s.series, s.kind, s.period, s.name)
                       = (r.vintage, r.series, r.kind, r.period, r.name);

-- With joins, because DuckDB 1.0 fails on a view that is filtered by a column made by a subquery.
CREATE VIEW published_forecasts AS
SELECT f.*, r.year, r.version, r.as_of, r.created, r.provisional,
       r.version = newest.version AS is_latest, standing.release IS NOT NULL AS is_adopted
FROM release_forecasts f JOIN releases r ON r.release = f.release
JOIN (SELECT year, max(version) AS version FROM releases GROUP BY year) newest ON newest.year = r.year
LEFT JOIN (SELECT DISTINCT release FROM adoption_record WHERE revoked IS NULL) standing
       ON standing.release = r.release;

CREATE VIEW latest_forecast AS SELECT * FROM published_forecasts WHERE is_latest;

CREATE VIEW adopted_forecast AS SELECT * FROM published_forecasts WHERE is_adopted;
