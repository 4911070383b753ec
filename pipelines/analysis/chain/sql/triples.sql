-- Input: stays_within. One row sums the log lengths of successive whole stays along one path of three states.
WITH pairs AS (
    SELECT previous_id, state_id, next_id,
        ln(previous_us / 3.6e9 + 1 / 60) AS x, ln((end_us - start_us) / 3.6e9 + 1 / 60) AS y
    FROM stays_within WHERE previous_us IS NOT NULL AND next_id IS NOT NULL
)
SELECT previous_id, state_id, next_id, count(*) AS count, exact_sum(x) AS sum_x, exact_sum(y) AS sum_y,
    exact_sum(x * x) AS sum_xx, exact_sum(y * y) AS sum_yy, exact_sum(x * y) AS sum_xy
FROM pairs GROUP BY ALL;
