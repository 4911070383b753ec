-- All that an analysis can read. The variables stay set for as long as the views are used:
--   scope_vehicles: for each vehicle's number, whether it is in the scope; null for all.
--   scope_start_us, scope_end_us: where the history is cut. An event at the end does not count.
--   scope_recent_us: the start of the estimation window. The `recent_` views are cut there.
--   operating: for each state's number, whether wear accrues in it.

CREATE OR REPLACE TEMP MACRO in_scope(vehicle_id) AS
    getvariable('scope_vehicles') IS NULL OR getvariable('scope_vehicles')[vehicle_id + 1];
CREATE OR REPLACE TEMP MACRO touches(start_us, end_us, from_us) AS
    start_us < getvariable('scope_end_us') AND (end_us > from_us OR start_us >= from_us);

-- The config and the files. They are the same in every scope.
CREATE OR REPLACE TEMP VIEW states AS FROM store.states;
CREATE OR REPLACE TEMP VIEW sources AS FROM store.sources;
CREATE OR REPLACE TEMP VIEW codes AS FROM store.codes;
CREATE OR REPLACE TEMP VIEW spellings AS FROM store.spellings;
CREATE OR REPLACE TEMP VIEW versions AS FROM store.files;
CREATE OR REPLACE TEMP VIEW version_facts AS FROM files WHERE left_out IS NULL;
CREATE OR REPLACE TEMP VIEW spans AS FROM store.spans;
CREATE OR REPLACE TEMP VIEW deliveries AS FROM store.deliveries;
CREATE OR REPLACE TEMP VIEW row_counts AS FROM store.row_counts;
CREATE OR REPLACE TEMP VIEW rejected_rows AS FROM rejects;

-- The log rows. One that touches the scope is in it, whole.
CREATE OR REPLACE TEMP MACRO row_in_scope(vehicle_id, source_id, start_us, end_us) AS
    in_scope(vehicle_id)
    AND (getvariable('scope_end_us') = LATEST_US OR start_us < getvariable('scope_end_us'))
    AND (getvariable('scope_start_us') = EARLIEST_US OR getvariable('scope_start_us') <= coalesce(end_us,
        if(source_id IN (SELECT source_id FROM store.sources WHERE has_intervals), LATEST_US, start_us)));
CREATE OR REPLACE TEMP VIEW log_rows AS FROM store.rows WHERE row_in_scope(vehicle_id, source_id, start_us, end_us);
CREATE OR REPLACE TEMP VIEW judged_rows AS FROM store.judged_rows WHERE row_in_scope(vehicle_id, source_id, start_us, end_us);
CREATE OR REPLACE TEMP VIEW used_rows AS FROM store.used_rows WHERE row_in_scope(vehicle_id, source_id, start_us, end_us);

-- One row is a file version, with how many rows come before it and before its source.
CREATE OR REPLACE TEMP TABLE file_order AS
SELECT file_id, has_intervals, newest_first, row_count, rows_before, min(rows_before) OVER (PARTITION BY source_id) AS source_begins
FROM (
    SELECT *, (sum(row_count) OVER (ORDER BY file_rank) - row_count)::BIGINT AS rows_before
    FROM store.file_order JOIN store.files USING (file_id));

-- The used rows again. `place` orders those of one instant: by source, then file, then row.
CREATE OR REPLACE TEMP VIEW records AS
SELECT file_id, position, vehicle_id, start_us, end_us, state_id, has_intervals, component, cost, length_unknown,
    coalesce(source_begins + tie_order, rows_before + if(newest_first, row_count - 1 - position, position)) AS place
FROM used_rows JOIN file_order USING (file_id);

-- Who was in the fleet.
CREATE OR REPLACE TEMP VIEW roster AS FROM store.roster WHERE in_scope(vehicle_id);
CREATE OR REPLACE TEMP VIEW vehicles AS
FROM store.vehicles LEFT JOIN store.groups USING (vehicle_id) WHERE in_scope(vehicle_id);
CREATE OR REPLACE TEMP VIEW assignments AS
SELECT * REPLACE (greatest(start_us, getvariable('scope_start_us')) AS start_us,
    least(end_us, getvariable('scope_end_us')) AS end_us, least(limit_us, getvariable('scope_end_us')) AS limit_us)
FROM store.assignments WHERE in_scope(vehicle_id) AND touches(start_us, limit_us, getvariable('scope_start_us'));

CREATE OR REPLACE TEMP MACRO periods_since(from_us) AS TABLE
SELECT * REPLACE (greatest(start_us, from_us) AS start_us, least(end_us, getvariable('scope_end_us')) AS end_us,
    greatest(known_us, from_us) AS known_us)
FROM store.periods WHERE in_scope(vehicle_id) AND touches(start_us, end_us, from_us);
CREATE OR REPLACE TEMP VIEW periods AS FROM periods_since(getvariable('scope_start_us'));
CREATE OR REPLACE TEMP VIEW recent_periods AS FROM periods_since(getvariable('scope_recent_us'));

-- The stays, as logs that began and ended there would give them. Only `position` and `operating_us` count from earlier.
CREATE OR REPLACE TEMP MACRO stays_since(from_us) AS TABLE
SELECT vehicle_id, position, state_id, visit,
    greatest(own.start_us, from_us) AS start_us,
    least(own.end_us, getvariable('scope_end_us')) AS end_us,
    own.start_seen AND own.start_us >= from_us AS start_seen,
    own.silent AND own.end_us < getvariable('scope_end_us') AS silent,
    CASE WHEN own.end_us < getvariable('scope_end_us') THEN own.next_id END AS next_id,
    CASE WHEN own.start_us > from_us OR own.start_us - own.previous_us = from_us THEN own.previous_id END AS previous_id,
    CASE WHEN own.start_us - own.previous_us >= from_us THEN own.previous_us END AS previous_us,
    own.operating_us + if(own.start_us < from_us AND getvariable('operating')[state_id + 1], from_us - own.start_us, 0)
        AS operating_us
FROM store.stays AS own WHERE in_scope(vehicle_id) AND touches(own.start_us, own.end_us, from_us);
CREATE OR REPLACE TEMP VIEW stays AS FROM stays_since(getvariable('scope_start_us'));
CREATE OR REPLACE TEMP VIEW recent_stays AS FROM stays_since(getvariable('scope_recent_us'));

-- The stays out of action.
CREATE OR REPLACE TEMP VIEW visit_stays AS
SELECT *, position = visit OR previous_id IS NULL AS opens_visit FROM stays WHERE visit IS NOT NULL;

-- A scope that cuts the history in time replaces the first two views with tables of its own.
CREATE OR REPLACE TEMP VIEW failures AS FROM store.failures WHERE in_scope(vehicle_id);
CREATE OR REPLACE TEMP VIEW visit_records AS FROM store.visit_records WHERE in_scope(vehicle_id);
CREATE OR REPLACE TEMP VIEW recent_failures AS FROM failures WHERE start_us >= getvariable('scope_recent_us');

-- Odometers. A scope that cuts a day gets its share of the day's distance by the clock.
CREATE OR REPLACE TEMP MACRO reading_in_scope(vehicle_id, time_us) AS
    in_scope(vehicle_id) AND time_us BETWEEN getvariable('scope_start_us') AND getvariable('scope_end_us');
CREATE OR REPLACE TEMP VIEW readings AS FROM store.readings WHERE reading_in_scope(vehicle_id, time_us);
CREATE OR REPLACE TEMP VIEW readings_set_aside AS FROM store.readings_set_aside WHERE reading_in_scope(vehicle_id, time_us);
CREATE OR REPLACE TEMP VIEW meter_changes AS FROM store.meter_changes WHERE reading_in_scope(vehicle_id, time_us);
CREATE OR REPLACE TEMP VIEW distances AS
SELECT vehicle_id, period, day,
    greatest(own.start_us, getvariable('scope_start_us')) AS start_us, least(own.end_us, getvariable('scope_end_us')) AS end_us,
    own.start_distance + before * (own.end_distance - own.start_distance) AS start_distance,
    own.end_distance - after * (own.end_distance - own.start_distance) AS end_distance,
    (own.operating_us * (1 - before - after))::BIGINT AS operating_us
FROM (
    SELECT *, greatest(getvariable('scope_start_us') - start_us, 0) / (end_us - start_us) AS before,
        greatest(end_us - getvariable('scope_end_us'), 0) / (end_us - start_us) AS after
    FROM store.distances
    WHERE in_scope(vehicle_id) AND end_us > getvariable('scope_start_us') AND start_us < getvariable('scope_end_us')
) AS own;
CREATE OR REPLACE TEMP VIEW recent_distances AS
FROM distances WHERE period IS NOT NULL AND start_us >= getvariable('scope_recent_us');
CREATE OR REPLACE TEMP VIEW failures_by_distance AS FROM recent_failures JOIN store.failure_distances USING (vehicle_id, episode);

CREATE OR REPLACE TEMP VIEW published_forecasts AS SELECT epoch_us(made_at) AS made_us, epoch_us(time) AS time_us FROM forecasts;
