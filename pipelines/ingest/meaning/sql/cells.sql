-- Macros that read time and duration cells.
-- Variables: has_time_format, time_formats (strptime's), format_has_offset, format_only, blanks.

-- Exports write an absent value in several ways, and an open end as the last day of 9999.
CREATE OR REPLACE TEMP MACRO is_blank(cell) AS
    cell IS NULL OR list_contains(getvariable('blanks'), lower(trim(cell, ' ' || chr(9) || chr(160))))
    OR starts_with(cell, '9999-12-31');

-- A number in a time column is a compact date, an Excel serial or an epoch time: their sizes tell them apart.
CREATE OR REPLACE TEMP MACRO as_number(cell) AS try_cast(replace(trim(cell), ',', '.') AS DOUBLE);
CREATE OR REPLACE TEMP MACRO is_compact(cell) AS regexp_full_match(trim(cell), '(19|20)\d{6}(T?\d{4}(\d\d)?Z?)?')
    AND strlen(trim(cell)) <> 10;
CREATE OR REPLACE TEMP MACRO epoch_number_us(number) AS CASE
    WHEN number BETWEEN 1e8 AND 1e10 THEN round(number * 1e6)
    WHEN number BETWEEN 1e11 AND 1e13 THEN round(number * 1e3)
    WHEN number BETWEEN 1e14 AND 1e16 THEN round(number)
    WHEN number BETWEEN 1e17 AND 1e19 THEN round(number / 1e3) END::BIGINT;

-- A clock kept as a number has lost its leading zero, and strptime would take 121 for 12:01.
CREATE OR REPLACE TEMP MACRO even_digits(clock) AS CASE WHEN regexp_full_match(clock, '\d{1,5}')
    THEN lpad(clock, if(strlen(clock) > 4, 6, 4), '0') ELSE clock END;

-- A time that needs no look-up of its date and clock: in the given format, plain ISO, or a number.
CREATE OR REPLACE TEMP MACRO direct_us(cell, clock, apart) AS CASE WHEN cell IS NOT NULL THEN coalesce(
    CASE WHEN getvariable('has_time_format') THEN epoch_us(try_strptime(
        trim(cell) || CASE WHEN apart THEN ' ' || even_digits(trim(clock)) ELSE '' END, getvariable('time_formats'))) END,
    CASE WHEN apart OR getvariable('format_only') THEN NULL
        WHEN cell LIKE '____-__-_____:__:__' OR cell LIKE '____-__-_____:__' THEN epoch_us(try_cast(cell AS TIMESTAMP))
        WHEN contains(cell, ':') THEN NULL
        WHEN is_compact(cell) THEN epoch_us(try_strptime(
            rpad(translate(trim(cell), 'TZ', ''), 14, '0'), '%Y%m%d%H%M%S'))
        WHEN as_number(cell) BETWEEN 20000 AND 80000 THEN round((as_number(cell) - 25569) * 86400)::BIGINT * 1000000
        ELSE epoch_number_us(as_number(cell)) END) END;

-- Whether such a time is already in UTC.
CREATE OR REPLACE TEMP MACRO direct_is_utc(cell) AS CASE
    WHEN cell IS NULL THEN false
    WHEN getvariable('has_time_format') THEN getvariable('format_has_offset')
    WHEN contains(cell, ':') THEN false
    WHEN is_compact(cell) THEN contains(cell, 'Z')
    ELSE as_number(cell) >= 1e8 END;

-- Any other time is cut just before its hour. Dates and clocks have few distinct spellings, and Python reads those.
CREATE OR REPLACE TEMP MACRO date_part_of(cell, apart) AS
    CASE WHEN apart OR NOT contains(cell, ':') THEN cell ELSE left(cell, greatest(instr(cell, ':') - 3, 0)) END;
CREATE OR REPLACE TEMP MACRO clock_part_of(cell, clock, apart) AS
    CASE WHEN apart THEN clock WHEN contains(cell, ':') THEN substr(cell, greatest(instr(cell, ':') - 2, 1))
        WHEN cell IS NOT NULL THEN '00:00' END;
CREATE OR REPLACE TEMP MACRO without_fraction(clock) AS CASE WHEN contains(clock, '.') OR contains(clock, ',')
    THEN regexp_replace(clock, '(:\d\d:\d\d)[.,]\d+', '\1') ELSE clock END;
CREATE OR REPLACE TEMP MACRO fraction_us(clock) AS CASE WHEN contains(clock, '.') OR contains(clock, ',')
    THEN rpad(regexp_extract(clock, ':\d\d:\d\d[.,](\d{1,6})', 1), 6, '0')::BIGINT ELSE 0 END;

-- 1,234 and 1.234 may be a thousand or about one: only these depend on the file's decimal mark.
CREATE OR REPLACE TEMP MACRO digits_of(cell) AS regexp_replace(cell, '[\s\x{a0}\x{202f}]|[a-zA-Z.]+\s*$', '', 'g');
CREATE OR REPLACE TEMP MACRO needs_decimal_mark(digits) AS regexp_full_match(digits, '[1-9]\d{0,2}[.,]\d{3}');
CREATE OR REPLACE TEMP MACRO own_decimal_mark(digits) AS CASE
    WHEN needs_decimal_mark(digits) THEN NULL
    WHEN regexp_full_match(digits, '-?(\d*|\d{1,3}(\.\d{3})+),\d+|\d{1,3}(\.\d{3}){2,}') THEN ','
    WHEN regexp_full_match(digits, '-?(\d*|\d{1,3}(,\d{3})+)\.\d+|\d{1,3}(,\d{3}){2,}') THEN '.' END;
CREATE OR REPLACE TEMP MACRO number_of(digits, mark) AS try_cast(CASE
    WHEN coalesce(own_decimal_mark(digits), CASE WHEN needs_decimal_mark(digits) THEN mark END) = ','
        THEN replace(replace(digits, '.', ''), ',', '.')
    WHEN own_decimal_mark(digits) = '.' OR needs_decimal_mark(digits) THEN replace(digits, ',', '')
    ELSE digits END AS DOUBLE);
CREATE OR REPLACE TEMP MACRO unit_seconds(word, otherwise) AS CASE
    WHEN word = '' THEN otherwise
    WHEN word IN ('s', 'sec', 'secs', 'second', 'seconds') THEN 1
    WHEN word IN ('m', 'min', 'mins', 'minute', 'minutes') THEN 60
    WHEN word IN ('h', 'hr', 'hrs', 'hour', 'hours', 'godz') THEN 3600
    WHEN word IN ('d', 'day', 'days') THEN 86400 END;
CREATE OR REPLACE TEMP MACRO clock_seconds(parts) AS
    coalesce(try_cast(parts.days AS DOUBLE), 0) * 86400 + try_cast(parts.hours AS DOUBLE) * 3600
    + try_cast(parts.minutes AS DOUBLE) * 60 + coalesce(try_cast(parts.seconds AS DOUBLE), 0);
CREATE OR REPLACE TEMP MACRO duration_seconds(cell, mark, unit) AS CASE
    WHEN cell IS NULL THEN NULL
    WHEN NOT contains(cell, '.') AND try_cast(cell AS DOUBLE) IS NOT NULL THEN try_cast(cell AS DOUBLE) * unit
    WHEN contains(cell, ':') THEN clock_seconds(regexp_extract(trim(cell),
        '^(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?$', ['days', 'hours', 'minutes', 'seconds']))
    ELSE number_of(digits_of(cell), mark) * unit_seconds(lower(regexp_extract(cell, '([a-zA-Z]+)\.?\s*$', 1)), unit) END;
