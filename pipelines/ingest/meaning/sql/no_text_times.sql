-- What the macros of cells.sql give for empty cells. Theirs take longer to plan than a day's rows take to read.
CREATE OR REPLACE TEMP MACRO direct_us(cell, clock, apart) AS NULL::BIGINT;
CREATE OR REPLACE TEMP MACRO direct_is_utc(cell) AS false;
CREATE OR REPLACE TEMP MACRO date_part_of(cell, apart) AS NULL::VARCHAR;
CREATE OR REPLACE TEMP MACRO clock_part_of(cell, clock, apart) AS NULL::VARCHAR;
CREATE OR REPLACE TEMP MACRO without_fraction(clock) AS NULL::VARCHAR;
CREATE OR REPLACE TEMP MACRO fraction_us(clock) AS 0::BIGINT;
