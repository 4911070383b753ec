-- Input: stays_within. One row sums the log lengths of successive whole stays along one path of three states.
WITH pairs AS (
    SELECT previous_id, state_id, next_id,
        ln(previous_us / 3.6e9 + 1 / 60) AS x, ln((end_us - start_us) / 3.6e9 + 1 / 60) AS y
    FROM stays_within WHERE previous_us IS NOT NULL AND next_id >= 0
)
SELECT previous_id, state_id, next_id, count(*) AS count,
    sum_millionths(x)::BIGINT AS sum_x, sum_millionths(y)::BIGINT AS sum_y, sum_millionths(x * x)::BIGINT AS sum_xx,
    sum_millionths(y * y)::BIGINT AS sum_yy, sum_millionths(x * y)::BIGINT AS sum_xy
FROM pairs GROUP BY ALL;
