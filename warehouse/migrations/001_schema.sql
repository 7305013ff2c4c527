-- Rows are only ever added. Times are UTC.

-- One reading of one file.
CREATE TABLE ingests (
    ingest_id    VARCHAR NOT NULL,
    file_name    VARCHAR NOT NULL,
    sha256       VARCHAR NOT NULL,
    archive_path VARCHAR NOT NULL,  -- relative to the project
    reader       VARCHAR NOT NULL,
    context      VARCHAR NOT NULL,  -- JSON: the options that the file was read with
    notes        VARCHAR NOT NULL,  -- JSON: what the reader assumed or ignored
    outcome      VARCHAR NOT NULL,  -- passed, warnings or accepted
    validation   VARCHAR NOT NULL,  -- JSON: the result of each expectation
    accepted     VARCHAR NOT NULL,  -- the reason given for overriding a refusal
    corrects     VARCHAR NOT NULL,  -- ids of the vintages that it corrects, comma separated
    received     TIMESTAMP NOT NULL,
    user_name    VARCHAR NOT NULL
);

-- The figures of one file that one source published on one date.
CREATE TABLE vintages (
    vintage   VARCHAR NOT NULL,
    ingest_id VARCHAR NOT NULL,
    source    VARCHAR NOT NULL,
    published DATE NOT NULL,
    digest    VARCHAR NOT NULL  -- SHA-256 of its figures
);

CREATE TABLE figures (
    vintage    VARCHAR NOT NULL,
    series     VARCHAR NOT NULL,
    kind       VARCHAR NOT NULL,
    period     VARCHAR NOT NULL,
    name       VARCHAR NOT NULL,  -- a measure's; otherwise empty
    value      DOUBLE NOT NULL,   -- in the file's own unit
    unit       VARCHAR NOT NULL,
    resolution DOUBLE NOT NULL,   -- one step in the last digit that the file gives
    lasting    BOOLEAN NOT NULL,
    place      VARCHAR NOT NULL   -- sheet and cell, or line
);

CREATE TABLE withdrawals (
    vintage   VARCHAR NOT NULL,
    reason    VARCHAR NOT NULL,
    withdrawn TIMESTAMP NOT NULL,
    user_name VARCHAR NOT NULL
);

CREATE TABLE releases (
    release         VARCHAR NOT NULL,
    year            INTEGER NOT NULL,
    version         INTEGER NOT NULL,
    as_of           DATE NOT NULL,
    created         TIMESTAMP NOT NULL,
    provisional     BOOLEAN NOT NULL,
    fingerprint     VARCHAR NOT NULL,
    manifest_sha256 VARCHAR NOT NULL,
    run_id          VARCHAR NOT NULL
);

-- The vintages that a release could see. It is computed again from these.
CREATE TABLE release_vintages (
    release VARCHAR NOT NULL,
    vintage VARCHAR NOT NULL
);

-- The versions that counted in its own round, or in a past round behind its weights and ranges.
CREATE TABLE release_figures (
    release       VARCHAR NOT NULL,
    vintage       VARCHAR NOT NULL,
    series        VARCHAR NOT NULL,
    kind          VARCHAR NOT NULL,
    period        VARCHAR NOT NULL,
    name          VARCHAR NOT NULL,
    current_round BOOLEAN NOT NULL
);

-- The stored series behind each forecast series: itself, its parts, drivers and indicators.
CREATE TABLE release_inputs (
    release      VARCHAR NOT NULL,
    series       VARCHAR NOT NULL,
    input_series VARCHAR NOT NULL
);

CREATE TABLE release_forecasts (
    release VARCHAR NOT NULL,
    series  VARCHAR NOT NULL,
    period  VARCHAR NOT NULL,
    role    VARCHAR NOT NULL,
    value   DOUBLE,
    unit    VARCHAR NOT NULL,
    method  VARCHAR NOT NULL
);

CREATE TABLE adoptions (
    release   VARCHAR NOT NULL,
    note      VARCHAR NOT NULL,
    accepted  VARCHAR NOT NULL,  -- the reason for adopting a provisional release
    adopted   TIMESTAMP NOT NULL,
    user_name VARCHAR NOT NULL
);

-- A run adds a row when it starts, when it starts a flow, and when it ends.
CREATE TABLE run_events (
    run_id         VARCHAR NOT NULL,
    happened       TIMESTAMP NOT NULL,
    outcome        VARCHAR NOT NULL,  -- started, published, unchanged or failed
    trigger        VARCHAR NOT NULL,
    user_name      VARCHAR NOT NULL,
    prefect_run_id VARCHAR NOT NULL,
    release        VARCHAR NOT NULL,
    fingerprint    VARCHAR NOT NULL,
    message        VARCHAR NOT NULL
);

CREATE VIEW runs AS
SELECT run_id, min(happened) AS started,
       max(happened) FILTER (outcome <> 'started') AS ended,
       coalesce(max(outcome) FILTER (outcome <> 'started'), 'unfinished') AS outcome,
       max(trigger) AS trigger, max(user_name) AS user_name,
       max(prefect_run_id) AS prefect_run_id, max(release) AS release,
       max(fingerprint) AS fingerprint, max(message) AS message
FROM run_events GROUP BY run_id;

-- Every stored version of every figure, with where it came from.
CREATE VIEW figure_sources AS
SELECT f.*, v.source, v.published, i.file_name, i.archive_path, i.sha256,
       i.outcome AS validation, i.received,
       f.vintage IN (SELECT vintage FROM withdrawals) AS withdrawn
FROM figures f JOIN vintages v USING (vintage) JOIN ingests i USING (ingest_id);

-- From a release's series to the cells behind it.
CREATE VIEW release_lineage AS
SELECT r.release, i.series AS forecast_series, r.current_round, s.*
FROM release_figures r
JOIN release_inputs i ON i.release = r.release AND i.input_series = r.series
JOIN figure_sources s ON (s.vintage, s.series, s.kind, s.period, s.name)
                       = (r.vintage, r.series, r.kind, r.period, r.name);

-- From a vintage to the releases that used it.
CREATE VIEW vintage_use AS
SELECT vintage, release, count(*) AS figures, count(*) FILTER (current_round) AS in_current_round
FROM release_figures GROUP BY vintage, release;
