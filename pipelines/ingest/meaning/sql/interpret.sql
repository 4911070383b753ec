-- Inputs: utc_times, and the look-ups vehicle_names, code_states, labels, worded_durations, and the files' marks.
-- Variables: has_duration, unit_seconds, counts_unknown.
CREATE OR REPLACE TEMP MACRO is_open(start_date, end_date, end_clock) AS CASE WHEN getvariable('end_apart')
    THEN is_blank(end_clock) AND (is_blank(end_date) OR end_date = start_date) ELSE is_blank(end_date) END;

CREATE OR REPLACE TEMP VIEW interpreted AS
WITH looked_up AS (
    SELECT utc_times.*, vehicle_names.vehicle_id, code_states.state_id, code_states.code_id,
        code_states.ignored OR (code_states.state_id = -1 AND is_blank(odometer)) AS ignored,
        meter_reading(odometer, meter_mark) AS reading, components.tidy AS tidy_component, groups.tidy AS tidy_group,
        coalesce(duration_seconds(duration, decimal_marks.mark, getvariable('unit_seconds')), worded.seconds) AS seconds,
        money_of(cost, cost_mark) AS money,
        getvariable('counts_unknown') AND is_blank(duration) AND NOT starts_with(coalesce(end_date, ''), '9999-12-31')
            AND end_iso IS NULL AND is_open(start_date, end_date, end_clock) AS length_unknown
    FROM utc_times
    LEFT JOIN vehicle_names ON vehicle_names.spelling = vehicle
    LEFT JOIN code_states ON code_states.spelling = coalesce(code, '')
    LEFT JOIN labels AS components ON components.spelling = component
    LEFT JOIN labels AS groups ON groups.spelling = group_name
    LEFT JOIN decimal_marks USING (file_id) LEFT JOIN meter_marks USING (file_id) LEFT JOIN cost_marks USING (file_id)
    LEFT JOIN worded_durations AS worded ON worded.spelling = duration
), ended AS (
    SELECT *,
        -- An end in the repeated hour is in its second pass if the first would come before the start.
        coalesce(written_end_us < start_us AND end_clock_change_us > 0, false) AS ends_in_second_pass,
        CASE WHEN length_unknown THEN start_us
            WHEN abs(seconds) < 1e10 THEN start_us + round(seconds * 1e3)::BIGINT * 1000
            WHEN ends_in_second_pass THEN written_end_us + end_clock_change_us
            WHEN end_iso IS NOT NULL OR NOT starts_with(end_date, '9999-12-31') THEN written_end_us END AS end_us
    FROM looked_up
), checked AS (
    SELECT *, CASE
        WHEN fault IS NOT NULL THEN 'unreadable row'
        WHEN ignored THEN NULL
        WHEN start_us IS NULL THEN 'unreadable time'
        WHEN vehicle_id IS NULL THEN 'no vehicle'
        WHEN state_id IS NULL THEN 'unknown code'
        WHEN state_id = -1 AND reading IS NULL THEN 'unreadable reading'
        WHEN end_us < start_us THEN 'end before start'
        WHEN end_us IS NOT NULL THEN NULL
        WHEN getvariable('has_duration') THEN
            CASE WHEN is_blank(duration) THEN 'empty duration' ELSE 'unreadable duration' END
        WHEN end_date IS NULL AND end_clock IS NULL THEN NULL
        WHEN NOT is_open(start_date, end_date, end_clock) THEN 'unreadable end'
        END AS reject_kind
    FROM ended
)
SELECT file_id, position, line, sheet, vehicle_id,
    CASE WHEN reject_kind IS NULL AND NOT ignored THEN state_id END AS state_id, start_us, end_us,
    code_id, tidy_component AS component, tidy_group AS group_name,
    -- Most ids are plain, and are spared the other tests. Excel turns long ones into 2.02601E+11, which many then share.
    CASE WHEN record_id IS NULL THEN NULL
        WHEN regexp_full_match(record_id, '[A-Za-z-]*\d{2,}') THEN record_id
        WHEN NOT is_blank(record_id)
        AND NOT regexp_full_match(trim(record_id), '(?i)#?n/a|#[a-z0/]+[!?]|[-?0]|\d[.,]\d+e\+\d+')
        THEN regexp_replace(trim(record_id), '^(\d+)\.0$', '\1') END AS record_id,
    clock_change_us, CASE WHEN NOT ends_in_second_pass THEN end_clock_change_us END AS end_clock_change_us,
    false AS second_pass, length_unknown, money AS cost, money IS NULL AND NOT is_blank(cost) AS cost_unreadable,
    reading AS odometer, reject_kind,
    CASE WHEN reject_kind IS NOT NULL THEN coalesce(fault, reject_kind || coalesce(': ''' || left(CASE reject_kind
        WHEN 'unreadable time' THEN concat_ws(' ', start_date, start_clock)
        WHEN 'no vehicle' THEN replace(vehicle, chr(31), '/')
        WHEN 'unknown code' THEN replace(coalesce(code, ''), chr(31), '/')
        WHEN 'unreadable reading' THEN odometer
        WHEN 'unreadable duration' THEN duration
        WHEN 'unreadable end' THEN concat_ws(' ', end_date, end_clock) END, 60) || '''', '')) END AS reason
FROM checked;
