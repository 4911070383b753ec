-- Input: pending. Variables: has_cost, cost_decimal (the config's mark, or '').

-- A sum without its currency, its spaces and its sign.
CREATE OR REPLACE TEMP MACRO money_digits(cell) AS regexp_replace(regexp_extract(
    cell, '^[^\d.,]*(?:\pL\. *)?([.,]?\d(?:[\d.,''’\s\x{a0}\x{202f}]*\d)?)\D*$', 1), '[^\d.,]', '', 'g');
-- Accounts write a credit in brackets. The dash of 120,- stands for no cents.
CREATE OR REPLACE TEMP MACRO money_sign(cell) AS if(regexp_matches(cell, '^\D*[-−(]|\d[-−] *$'), -1, 1);
-- Money has two decimals, so in 1,200 and 1.200 the mark sets off thousands, unless the file's sums prove otherwise.
CREATE OR REPLACE TEMP MACRO money_of(cell, mark) AS CASE WHEN cell IS NOT NULL THEN money_sign(cell)
    * number_of(money_digits(cell), coalesce(mark, if(contains(money_digits(cell), ','), '.', ','))) END;

-- One row is a file with costs, and its decimal mark.
CREATE OR REPLACE TEMP TABLE cost_marks AS
SELECT file_id, coalesce(nullif(getvariable('cost_decimal'), ''), mode(own_decimal_mark(money_digits(cost)))) AS cost_mark
FROM pending WHERE getvariable('has_cost') AND regexp_matches(cost, '[.,]') GROUP BY file_id;
