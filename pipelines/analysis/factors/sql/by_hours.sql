-- Inputs: months, store.stays, store.failures. Makes the inputs of cells.sql from operating hours.

-- One row is a UTC day, with the first and last local months that touch it.
CREATE OR REPLACE TEMP TABLE month_days AS
SELECT day, min(number) AS first_month, max(number) AS last_month
FROM (SELECT number, unnest(generate_series(start_us // 86400000000, end_us // 86400000000)) AS day FROM months)
GROUP BY day;

CREATE OR REPLACE TEMP VIEW exposed AS
WITH operating AS (
    SELECT vehicle_id, greatest(start_us, getvariable('from_us')) AS from_us, end_us AS until_us
    FROM store.stays JOIN store.states USING (state_id) WHERE operating AND until_us > from_us
), spread AS (
    SELECT vehicle_id, from_us, until_us, unnest(generate_series(first.first_month, last.last_month)) AS number
    FROM operating JOIN month_days AS first ON first.day = from_us // 86400000000
    JOIN month_days AS last ON last.day = until_us // 86400000000
)
SELECT vehicle_id, number, sum(least(until_us, end_us) - greatest(from_us, start_us)) / 3.6e9 AS exposure,
    NULL::DOUBLE AS odometer
FROM spread JOIN months USING (number) WHERE until_us > start_us AND from_us < end_us GROUP BY vehicle_id, number;

CREATE OR REPLACE TEMP VIEW counted AS
SELECT vehicle_id, episode, component, number
FROM store.failures ASOF JOIN months ON months.start_us <= failures.start_us;
