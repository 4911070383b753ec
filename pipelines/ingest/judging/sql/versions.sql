-- One row is a version that counts, with the fields of `Version`.
WITH neighbours AS (
    SELECT *, lag(ends_line) OVER by_age AS earlier_ends_line, lead(ends_line) OVER by_age AS later_ends_line,
        lead(file_id) OVER by_age IS NOT NULL AS has_later,
        file_id IN (SELECT file_id FROM store.file_findings WHERE code = 'file_cut_short') AS is_broken_off
    FROM store.files WHERE left_out IS NULL WINDOW by_age AS (PARTITION BY source_id, file ORDER BY file_id)
), links AS (
    SELECT DISTINCT file_id AS later_id, from_file_id, source_id, file
    FROM store.repeated_rows JOIN neighbours USING (file_id)
), passed_over AS (
    -- A later version has rows from before this one, which this one lacked.
    SELECT file_id FROM neighbours JOIN links USING (source_id, file) WHERE from_file_id < file_id AND file_id < later_id
    UNION FROM store.half_written
)
SELECT file_id, source_id, file, run_id, reading, bytes, row_count AS rows, has_intervals,
    first_us, last_us, first_end_us, latest_us,
    -- Some programs never end their last line. So that shows a cut only where the same file otherwise does.
    NOT (is_broken_off OR coalesce(NOT ends_line AND (earlier_ends_line OR later_ends_line), false)
        OR file_id IN (FROM passed_over)) AS is_whole,
    has_later AND (is_broken_off OR coalesce(NOT ends_line AND later_ends_line AND coalesce(earlier_ends_line, true), false))
        AS last_row_is_cut
FROM neighbours JOIN store.sources USING (source_id) JOIN store.spans USING (file_id)
ORDER BY file_id;
