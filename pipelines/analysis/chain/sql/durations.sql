-- Input: stays_within. One row is a distinct length of a state's stays that ended one way.
-- A stay whose start was not seen says nothing of shape. Lengths off the whole second keep five digits.
WITH lengths AS (
    SELECT state_id, next_id, end_us - start_us AS exact_us FROM stays_within WHERE start_seen
)
SELECT state_id, next_id,
    CASE WHEN exact_us % 1000000 = 0 THEN exact_us
        ELSE rounded_to(exact_us, pow(10, greatest(floor(log10(exact_us)) - 4, 0))::BIGINT) END AS length_us,
    count(*) AS count
FROM lengths GROUP BY ALL;
