-- One row is a log row's mapped cells, as they were written.
CREATE OR REPLACE VIEW store.raw_rows AS SELECT
    *
FROM store.full_raw_rows UNION ALL BY NAME FROM store.slim_raw_rows;

-- One row is a log row as today's config reads it.
CREATE OR REPLACE VIEW store.rows AS SELECT
    *
FROM store.full_rows UNION ALL BY NAME FROM store.slim_rows;

-- One row is a file version with the order that its rows are taken in.
CREATE OR REPLACE VIEW store.file_order AS SELECT
    file_id, -- The file version.
    row_number() OVER (ORDER BY sources.position, first_us, last_us, length(file), file, file_id)
        AS file_rank, -- Its place by source, then time, then name.
    coalesce(nullif(direction, 0), sum(direction) OVER (PARTITION BY source_id)) < 0
        AS newest_first, -- Whether it runs backwards; if it does not show, whether its source does.
    has_intervals -- Whether its rows have ends or durations.
FROM store.spans JOIN store.files USING (file_id) JOIN store.sources USING (source_id);

-- One row is a log row with its fate.
CREATE OR REPLACE VIEW store.judged_rows AS SELECT
    rows.*,
    coalesce(verdicts.status, CASE WHEN state_id IS NOT NULL THEN 'used'
        WHEN reason IS NULL THEN 'ignored' ELSE 'rejected' END) AS status, -- What became of it.
    tie_order -- Its place among its vehicle's rows of the same instant, where file order does not give it.
FROM store.rows LEFT JOIN store.verdicts USING (file_id, position);

-- One row is a log row that counts.
CREATE OR REPLACE VIEW store.used_rows AS SELECT
    rows.*,
    tie_order -- Its place among its vehicle's rows of the same instant, where file order does not give it.
FROM store.rows LEFT JOIN store.verdicts USING (file_id, position)
WHERE state_id IS NOT NULL AND (status IS NULL OR status = 'used');

-- One row is a used log row.
CREATE OR REPLACE VIEW events AS SELECT
    vehicle, -- The vehicle.
    make_timestamp(start_us) AS time, -- When the state began, in UTC.
    make_timestamp(end_us) AS end_time, -- When it ended, in an interval log; null while open.
    state, -- The state that the row's code maps to.
    code, -- The code.
    component, -- The component.
    record_id, -- The record's id, if the source has one.
    file, -- The file, relative to the config.
    sheet, -- The sheet, in a workbook.
    line -- The line; in a workbook or Parquet file, the row.
FROM store.used_rows JOIN store.vehicles USING (vehicle_id) JOIN store.states USING (state_id)
JOIN store.files USING (file_id);

-- One row is a rejected log row.
CREATE OR REPLACE VIEW rejects AS SELECT
    file, -- The file, relative to the config.
    sheet, -- The sheet, in a workbook.
    line, -- The line; in a workbook or Parquet file, the row.
    coalesce(reason, 'stray year: ' || make_timestamp(start_us)::DATE
        || coalesce(' to ' || make_timestamp(end_us)::DATE, '')) AS reason, -- Why, and the cell at fault.
    split_part(coalesce(reason, 'stray year'), ':', 1) AS kind -- Why, without the cell.
FROM store.judged_rows JOIN store.files USING (file_id) WHERE status = 'rejected';

-- One row is a log row that a later version of its file replaced.
CREATE OR REPLACE VIEW replaced_rows AS SELECT
    file, -- The file.
    run_id, -- The run that loaded the row.
    line, -- Its line in that version.
    vehicle, -- The vehicle.
    make_timestamp(start_us) AS time, -- Its time, in UTC.
    code -- Its code.
FROM store.judged_rows JOIN store.files USING (file_id) LEFT JOIN store.vehicles USING (vehicle_id)
WHERE status = 'replaced';

-- One row is a version of a log file.
CREATE OR REPLACE VIEW files AS SELECT
    file, -- Its path, relative to the config.
    sources.position + 1 AS source, -- Its source's place in the config.
    sha256, -- The hash of its bytes.
    bytes, -- Its size.
    run_id, -- The run that loaded it.
    left_out, -- Why its rows do not count, if they do not.
    format, -- Delimited, json lines, parquet or workbook.
    encoding, -- The encoding, if it is text.
    delimiter, -- The delimiter, if it has one.
    header_line, -- The line of its header.
    sheets, -- The sheets that were read.
    date_order, -- The order of day and month, where its source needed one.
    newest_first, -- Whether it runs backwards in time.
    make_timestamp(first_us) AS first_time, -- Its earliest time, in UTC.
    make_timestamp(last_us) AS last_time, -- Its latest.
    lines_skipped, -- Blank rows, totals and repeated headers.
    coalesce(sum(rows) FILTER (status <> 'replaced'), 0)::BIGINT AS rows_read, -- The next four together.
    coalesce(sum(rows) FILTER (status = 'used'), 0)::BIGINT AS rows_used, -- Rows that count.
    coalesce(sum(rows) FILTER (status = 'duplicate'), 0)::BIGINT AS rows_duplicate, -- Repeats and old versions.
    coalesce(sum(rows) FILTER (status = 'ignored'), 0)::BIGINT AS rows_ignored, -- Rows ignored by their code.
    coalesce(sum(rows) FILTER (status = 'rejected'), 0)::BIGINT AS rows_rejected, -- Rows listed in `rejects`.
    coalesce(sum(rows) FILTER (status = 'replaced'), 0)::BIGINT AS rows_replaced -- Rows in `replaced_rows`.
FROM store.files JOIN store.sources USING (source_id) LEFT JOIN store.spans USING (file_id)
LEFT JOIN store.file_order USING (file_id) LEFT JOIN store.row_counts USING (file_id) GROUP BY ALL;

-- One row is a state of the newest run's config.
CREATE OR REPLACE VIEW states AS SELECT
    state, -- Its name.
    label, -- Its label.
    available, -- Whether a vehicle in it is available.
    operating, -- Whether wear accrues in it.
    failure, -- Whether entering it is a failure.
    unwelcome, -- Whether its cost counts as risk.
    cost_per_hour -- Its cost; negative is a profit.
FROM store.states;

-- One row is a vehicle's stay in a state.
CREATE OR REPLACE VIEW sojourns AS SELECT
    vehicle, -- The vehicle.
    position, -- The stay's place in its vehicle's history, which orders stays of length zero.
    own.state, -- The state.
    following.state AS next_state, -- The state after it; null if censored.
    make_timestamp(start_us) AS start_time, -- Its start, in UTC.
    make_timestamp(end_us) AS end_time, -- Its end, in UTC.
    (end_us - start_us) / 3.6e9 AS hours, -- Its length.
    next_id IS NULL AS censored, -- Whether the window's end, retirement or max_hours cut it off.
    start_seen, -- False if it was already under way when observation began.
    own.available -- Whether the state is an available one.
FROM store.stays JOIN store.vehicles USING (vehicle_id) JOIN store.states AS own USING (state_id)
LEFT JOIN store.states AS following ON following.state_id = next_id;

-- One row is a failure: an episode, and one component that failed in it.
CREATE OR REPLACE VIEW failures AS SELECT
    vehicle, -- The vehicle.
    component, -- The component, or its group of related ones; null if none was named.
    logged_component, -- The component as logged.
    make_timestamp(start_us) AS time, -- When the episode began, in UTC.
    make_timestamp(end_us) AS end_time, -- When the vehicle was next available.
    censored, -- Whether observation ended first.
    state, -- The failure state entered.
    episode, -- The `position` in `sojourns` of the episode's first stay.
    down_hours, -- The episode's unavailable hours, divided evenly among its failures.
    cost, -- The episode's cost, divided likewise.
    previous_episode, -- The vehicle's last episode with this component, which it may follow from.
    make_timestamp(previous_start_us) AS previous_time, -- When that one began.
    gap_operating_us / 3.6e9 AS gap_operating_hours, -- Operating hours between the two.
    secondary_by_rule, -- Whether it came within `window_days` of that repair's end.
    secondary_probability -- The model's probability that it is secondary; null outside the estimation window.
FROM store.failures JOIN store.vehicles USING (vehicle_id) JOIN store.states USING (state_id);

-- One row is a local day.
CREATE OR REPLACE VIEW availability_by_day AS SELECT
    day, -- The day.
    sum(observed_hours) AS observed_hours, -- Vehicle hours observed.
    sum(available_hours) / nullif(sum(observed_hours), 0) AS availability -- The share of them available.
FROM fleet_hours GROUP BY day;

-- One row is a vehicle, over its whole history.
CREATE OR REPLACE VIEW availability_by_vehicle AS SELECT
    vehicle, -- The vehicle.
    group_name, -- Its group.
    sum(end_us - start_us) / 3.6e9 AS observed_hours, -- Its hours observed.
    sum((end_us - start_us) * (NOT available)::INTEGER) / 3.6e9 AS down_hours, -- Those not available.
    1 - down_hours / nullif(observed_hours, 0) AS availability -- The share available.
FROM store.stays JOIN store.vehicles USING (vehicle_id) JOIN store.states USING (state_id)
LEFT JOIN store.groups USING (vehicle_id) GROUP BY vehicle, group_name;

-- One row is a group of vehicles, over its whole history.
CREATE OR REPLACE VIEW availability_by_group AS SELECT
    group_name, -- The group; null for vehicles with none.
    count(*) AS vehicles, -- Its vehicles.
    sum(observed_hours) AS observed_hours, -- Their hours observed.
    1 - sum(down_hours) / nullif(sum(observed_hours), 0) AS availability -- The share of them available.
FROM availability_by_vehicle GROUP BY group_name;

-- One row is a component, over the whole history.
CREATE OR REPLACE VIEW failures_by_component AS SELECT
    component, -- The component; null where none was named.
    count(*) AS failures, -- Its failures.
    sum(down_hours) AS down_hours, -- Their unavailable hours.
    sum(cost) AS cost, -- Their cost.
    count(*) FILTER (secondary_by_rule) AS secondary_by_rule, -- How many the plain rule flags.
    sum(secondary_probability) AS secondary_by_model -- How many the model expects to be secondary.
FROM store.failures GROUP BY component;

-- One row is the newest run, without its summary and config.
CREATE OR REPLACE VIEW latest_run AS SELECT
    * EXCLUDE (summary, config)
FROM runs ORDER BY run_number DESC LIMIT 1;

-- One row is a state in the newest run.
CREATE OR REPLACE VIEW latest_states AS SELECT
    *
FROM state_results SEMI JOIN latest_run USING (run_id);

-- One row is a transition in the newest run.
CREATE OR REPLACE VIEW latest_transitions AS SELECT
    *
FROM transition_results SEMI JOIN latest_run USING (run_id);

-- One row is a fleet task in the newest run, as measured or under a scenario.
CREATE OR REPLACE VIEW latest_tasks AS SELECT
    *
FROM task_results SEMI JOIN latest_run USING (run_id);

-- One row is a scenario in the newest run.
CREATE OR REPLACE VIEW latest_scenarios AS SELECT
    *
FROM scenario_results SEMI JOIN latest_run USING (run_id);

-- One row is a run, with how its headline figures moved.
CREATE OR REPLACE VIEW run_trends AS SELECT
    run_id, -- The run.
    run_number, -- Its place among the runs.
    window_end, -- How far its data reached, in UTC.
    availability, -- Its availability.
    availability - lag(availability) OVER in_order AS availability_change, -- Since the run before.
    risk_per_hour, -- Its risk per vehicle hour.
    risk_per_hour - lag(risk_per_hour) OVER in_order AS risk_change, -- Since the run before.
    secondary_share, -- Its share of secondary failures.
    secondary_share - lag(secondary_share) OVER in_order AS secondary_share_change -- Since the run before.
FROM runs WINDOW in_order AS (ORDER BY run_number);
