-- The schema `store` is roadcall's own record. Times are microseconds since 1970 in UTC.
-- The comments in this file and its two neighbours become the warehouse's comments and the data dictionary.

CREATE SCHEMA store;

-- One row is something that a run noted for the next.
CREATE TABLE store.memory (
    key VARCHAR, -- What is noted.
    value VARCHAR -- Its value, as JSON.
);

-- One row is a source that a config has named.
CREATE TABLE store.sources (
    source_id SMALLINT, -- The source's number, which survives reordering the config.
    paths VARCHAR[], -- Its patterns, when last named.
    columns VARCHAR, -- Its mapped columns, as JSON.
    state VARCHAR, -- Its one state, if it has no code column.
    position SMALLINT, -- Its place in the config; null if the config no longer names it.
    has_intervals BOOLEAN, -- Whether its rows have ends or durations.
    date_order VARCHAR -- The order of day and month that its files proved.
);

-- One row is a version of a file, as one source read it.
CREATE TABLE store.files (
    file_id INTEGER, -- The version's number, in the order of loading.
    source_id SMALLINT, -- The source that read it.
    file VARCHAR, -- Its path, relative to the config.
    sha256 VARCHAR, -- The hash of its bytes.
    bytes BIGINT, -- Its size.
    reading VARCHAR, -- A hash of the settings that it was read with.
    run_id VARCHAR, -- The run that loaded it.
    format VARCHAR, -- Delimited, json lines, parquet or workbook.
    encoding VARCHAR, -- Its encoding, if it is text.
    delimiter VARCHAR, -- Its delimiter, if it has one.
    header_line INTEGER, -- The line of its header.
    sheets VARCHAR[], -- The sheets that were read.
    lines_skipped BIGINT, -- Blank rows, totals and repeated headers.
    warnings VARCHAR[], -- What its reader had to say.
    left_out VARCHAR -- Why its rows do not count: withdrawn, read again, or not in the config.
);

-- One row is a log row's mapped cells, as they were written.
CREATE TABLE store.full_raw_rows (
    file_id INTEGER, -- The file version.
    position INTEGER, -- The row's place in it, from 0.
    sheet VARCHAR, -- The sheet, in a workbook.
    line INTEGER, -- The line or row number.
    fault VARCHAR, -- Why the row could not be split into cells.
    vehicle VARCHAR, -- The vehicle's cells, joined by the unit separator.
    start_iso TIMESTAMP, -- The wall time, if it was written as plain ISO.
    start_date VARCHAR, -- Any other time, or its date.
    start_clock VARCHAR, -- Its time of day, if apart.
    end_date VARCHAR, -- The end, or its date.
    end_clock VARCHAR, -- Its time of day, if apart.
    duration VARCHAR, -- The duration.
    code VARCHAR, -- The code.
    component VARCHAR, -- The component.
    group_name VARCHAR, -- The group.
    record_id VARCHAR -- The record's id.
);

-- One row is the same for a plain change log, since an empty column costs as much to write as a full one.
CREATE TABLE store.slim_raw_rows AS SELECT
    * EXCLUDE (sheet, end_date, end_clock, duration, group_name, record_id)
FROM store.full_raw_rows;

-- One row is a log row as today's config reads it. With neither state nor reason, it is ignored.
CREATE TABLE store.full_rows (
    file_id INTEGER, -- The file version.
    position INTEGER, -- The row's place in it, from 0.
    source_id SMALLINT, -- The source.
    sheet VARCHAR, -- The sheet, in a workbook.
    line INTEGER, -- The line or row number.
    vehicle_id INTEGER, -- The vehicle.
    state_id SMALLINT, -- The state, unless the row is ignored or rejected.
    start_us BIGINT, -- The row's time.
    end_us BIGINT, -- Its end; null in a change log, or while open.
    code VARCHAR, -- The code, tidied.
    component VARCHAR, -- The component, tidied.
    group_name VARCHAR, -- The group, tidied.
    record_id VARCHAR, -- The record's id, tidied.
    clock_change_us BIGINT, -- For a time in a repeated (positive) or skipped (negative) hour, that hour's length.
    end_clock_change_us BIGINT, -- The same for an end that is still read as the first pass.
    second_pass BOOLEAN, -- Whether row order put the time in the repeated hour's second pass.
    reason VARCHAR -- Why the row is rejected.
);

-- One row is the same for a plain change log.
CREATE TABLE store.slim_rows AS SELECT
    * EXCLUDE (sheet, end_us, group_name, record_id, end_clock_change_us)
FROM store.full_rows;

-- One row is what the rows of a file version say of it.
CREATE TABLE store.spans (
    file_id INTEGER, -- The file version.
    first_us BIGINT, -- Its earliest time, stray years apart.
    last_us BIGINT, -- Its latest.
    direction BIGINT -- Positive if it runs oldest first, negative if newest first, 0 if it does not show.
);

-- One row is a log row whose fate or order was decided by other rows.
CREATE TABLE store.verdicts (
    file_id INTEGER, -- The file version.
    position INTEGER, -- The row's place in it.
    start_us BIGINT, -- The row's time.
    status VARCHAR, -- Replaced, rejected, duplicate, or used.
    tie_order INTEGER -- For a used row, its place among its vehicle's rows of the same instant.
);

-- One row is the count of a file version's rows with one status.
CREATE TABLE store.row_counts (
    file_id INTEGER, -- The file version.
    status VARCHAR, -- Used, duplicate, ignored, rejected or replaced.
    rows BIGINT -- How many.
);

-- One row is a vehicle's name.
CREATE TABLE store.vehicles (
    vehicle_id INTEGER, -- Its number.
    vehicle VARCHAR -- Its name.
);

-- One row is a state of today's config.
CREATE TABLE store.states (
    state_id SMALLINT, -- Its place in the config.
    state VARCHAR, -- Its name.
    label VARCHAR, -- Its label.
    available BOOLEAN, -- Whether a vehicle in it is available.
    operating BOOLEAN, -- Whether wear accrues in it.
    failure BOOLEAN, -- Whether entering it is a failure.
    unwelcome BOOLEAN, -- Whether its cost counts as risk.
    cost_per_hour DOUBLE, -- Its cost.
    priority INTEGER, -- Its priority where records overlap.
    max_us BIGINT -- The longest stay that is not silence.
);

-- One row is a line of the roster.
CREATE TABLE store.roster (
    vehicle_id INTEGER, -- The vehicle.
    start_us BIGINT, -- When it joined.
    end_us BIGINT, -- When it left.
    group_name VARCHAR -- Its group.
);

-- One row is a stretch in which a vehicle was watched.
CREATE TABLE store.spells (
    vehicle_id INTEGER, -- The vehicle.
    start_us BIGINT, -- The stretch's start.
    end_us BIGINT, -- Its end.
    limit_us BIGINT -- Events before this count: the end, or just past it if that is the last time recorded.
);

-- One row is a vehicle's group.
CREATE TABLE store.groups (
    vehicle_id INTEGER, -- The vehicle.
    group_name VARCHAR -- The roster's newest group for it, or else the logs'.
);

-- One row is a stay.
CREATE TABLE store.stays (
    vehicle_id INTEGER, -- The vehicle.
    position INTEGER, -- The stay's place in the vehicle's history, from 1.
    state_id SMALLINT, -- The state.
    next_id SMALLINT, -- The next state; null if censored.
    start_us BIGINT, -- The start.
    end_us BIGINT, -- The end.
    start_seen BOOLEAN, -- Whether the start is a recorded change of state.
    silent BOOLEAN, -- Whether max_hours cut it off.
    previous_id SMALLINT, -- The state that led to it.
    previous_us BIGINT, -- That stay's length, if it was seen whole.
    operating_us BIGINT -- The vehicle's operating time before this stay.
);

-- One row is a failure.
CREATE TABLE store.failures (
    vehicle_id INTEGER, -- The vehicle.
    episode INTEGER, -- The position of the stay that began the episode.
    component VARCHAR, -- The component, or its group of related ones.
    logged_component VARCHAR, -- The component as logged.
    from_id SMALLINT, -- The state before.
    state_id SMALLINT, -- The failure state entered.
    start_us BIGINT, -- The episode's start.
    end_us BIGINT, -- Its end.
    censored BOOLEAN, -- Whether its end was not seen.
    operating_us BIGINT, -- The vehicle's operating time before it.
    down_hours DOUBLE, -- This failure's part of the episode's unavailable hours.
    cost DOUBLE, -- Its part of the episode's cost.
    previous_episode INTEGER, -- The last episode of the same vehicle and component.
    previous_start_us BIGINT, -- That episode's start.
    gap_operating_us BIGINT, -- Operating time since then.
    secondary_by_rule BOOLEAN, -- Whether it came within the rule's window of that episode's end.
    secondary_probability DOUBLE -- The model's probability that it is secondary.
);

-- One row is the reduced input of the newest run, which scenarios are tried on.
CREATE TABLE store.totals (
    unit VARCHAR, -- A vehicle, or a block of time.
    state VARCHAR, -- The state.
    next_state VARCHAR, -- The next state; null for censored stays.
    count BIGINT, -- How many stays.
    hours DOUBLE, -- Their hours.
    hours_squared DOUBLE -- The sum of their squared hours.
);
