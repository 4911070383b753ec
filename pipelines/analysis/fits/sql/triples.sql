-- One row sums the log lengths of two whole stays in a row, for three states in a row.
-- Terms are whole millionths, so that a sum does not depend on the order of the rows.
WITH pairs AS (
    SELECT previous_id, state_id, next_id, ln(previous_us / 3.6e9 + 1 / 60) AS x, ln((end_us - start_us) / 3.6e9 + 1 / 60) AS y
    FROM recent_stays WHERE previous_us IS NOT NULL AND next_id IS NOT NULL
)
SELECT previous_id, state_id, next_id, count(*) AS count,
    sum((x * 1e6)::BIGINT) / 1e6 AS sum_x, sum((y * 1e6)::BIGINT) / 1e6 AS sum_y, sum((x * x * 1e6)::BIGINT) / 1e6 AS sum_xx,
    sum((y * y * 1e6)::BIGINT) / 1e6 AS sum_yy, sum((x * y * 1e6)::BIGINT) / 1e6 AS sum_xy
FROM pairs GROUP BY ALL ORDER BY ALL;
