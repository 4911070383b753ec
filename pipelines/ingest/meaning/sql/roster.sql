-- Inputs: utc_times of the roster's rows, vehicle_names, labels and built_dates. The result is one row per faulty line.
CREATE OR REPLACE TEMP TABLE roster_lines AS
SELECT file_id, line, vehicle_id, start_us, written_end_us AS end_us, labels.tidy AS group_name, built_us, CASE
    WHEN fault IS NOT NULL THEN fault
    WHEN vehicle_id IS NULL THEN 'no vehicle'
    WHEN start_us IS NULL AND NOT is_blank(start_date) THEN 'unreadable start ''' || left(start_date, 60) || ''''
    WHEN written_end_us IS NULL AND NOT is_blank(end_date) THEN 'unreadable end ''' || left(end_date, 60) || ''''
    WHEN built_us IS NULL AND NOT is_blank(built) THEN 'unreadable year or date ''' || left(built, 60) || ''''
    WHEN written_end_us < start_us THEN 'end before start' END AS fault
FROM utc_times
LEFT JOIN vehicle_names ON vehicle_names.spelling = vehicle
LEFT JOIN labels ON labels.spelling = group_name
LEFT JOIN built_dates ON built_dates.spelling = built;

INSERT INTO store.roster SELECT DISTINCT vehicle_id, start_us, end_us, group_name, built_us FROM roster_lines;

SELECT file_id, line, fault FROM roster_lines WHERE fault IS NOT NULL ORDER BY ALL;
