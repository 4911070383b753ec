-- Input: remaining_rows. One row is a row in a repeated hour, in the order of files and of rows within them.
-- Files that begin within that hour cannot be ordered by their times, so their names decide.
SELECT source_id, vehicle_id, start_us // 86400000000 AS day, file_id, position, second_pass,
    start_us - if(second_pass, clock_change_us, 0) AS first_pass_us, hash(first_pass_us, lower(code)) AS content,
    first_us < first_pass_us - clock_change_us AS has_before
FROM remaining_rows JOIN store.spans USING (file_id) JOIN (SELECT file_id, file FROM store.files) USING (file_id)
LEFT JOIN store.codes USING (code_id)
WHERE clock_change_us > 0 AND start_us >= getvariable('since_us') - 86400000000 AND vehicle_id IS NOT NULL
QUALIFY max(start_us) OVER (PARTITION BY source_id, vehicle_id, day) >= getvariable('since_us')
ORDER BY source_id, vehicle_id, day, first_us // 7200000000, length(file), file, file_id, place;
