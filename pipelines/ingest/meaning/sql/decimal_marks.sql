-- Input: pending. One row is a file with durations: the decimal marks they prove, and one that needs the mark.
SELECT file_id, file, delimiter,
    list(DISTINCT own_decimal_mark(digits)) FILTER (own_decimal_mark(digits) IS NOT NULL) AS marks,
    arg_min(digits, line) FILTER (needs_decimal_mark(digits)) AS example,
    min(line) FILTER (needs_decimal_mark(digits)) AS line,
    bool_or(needs_decimal_mark(digits) AND contains(digits, ',')) AS has_comma
FROM (SELECT file_id, line, digits_of(duration) AS digits FROM pending WHERE regexp_matches(duration, '[.,]'))
JOIN store.files USING (file_id)
GROUP BY ALL ORDER BY file_id;
