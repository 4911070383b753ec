-- Inputs: pending, and the macros of cells.sql.
-- Variables: has_odometer; meter_decimal ('' if not given); meter_km, fleet_km and mile_km, the lengths of those units.

CREATE OR REPLACE TEMP MACRO meter_digits(cell) AS digits_of(replace(cell, '''', ''));

-- One row is a file with a reading such as 123,456, and the decimal mark that its other readings prove.
CREATE OR REPLACE TEMP TABLE meter_marks AS
WITH doubtful AS (
    SELECT DISTINCT file_id FROM pending
    WHERE getvariable('has_odometer') AND regexp_matches(odometer, '^\s*[1-9]\d{0,2}[.,]\d{3}\D*$')
)
SELECT file_id, mode(own_decimal_mark(meter_digits(odometer)) ORDER BY position) AS meter_mark
FROM pending SEMI JOIN doubtful USING (file_id) WHERE getvariable('has_odometer') GROUP BY file_id;

CREATE OR REPLACE TEMP MACRO word_km(word) AS CASE
    WHEN word = '' THEN getvariable('meter_km')
    WHEN word IN ('km', 'kms') THEN 1
    WHEN word IN ('mi', 'mile', 'miles') THEN getvariable('mile_km') END;

-- With no proof, three digits after a mark are thousands: few meters show metres.
CREATE OR REPLACE TEMP MACRO meter_reading(cell, mark) AS CASE
    WHEN cell IS NULL THEN NULL
    WHEN abs(try_cast(cell AS DOUBLE)) < 1e15 AND (try_cast(cell AS DOUBLE) >= 1000 OR NOT contains(cell, '.'))
        THEN try_cast(cell AS DOUBLE) * (getvariable('meter_km') / getvariable('fleet_km'))
    WHEN regexp_matches(cell, '^\D*\d[^eE]{0,18}(miles?)?\s*$') THEN
        number_of(meter_digits(cell), coalesce(nullif(getvariable('meter_decimal'), ''), mark, if(contains(meter_digits(cell), '.'), ',', '.')))
        * (word_km(lower(regexp_extract(cell, '([a-zA-Z]+)\.?\s*$', 1))) / getvariable('fleet_km')) END;
