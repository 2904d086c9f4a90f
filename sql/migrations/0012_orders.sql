ALTER TABLE study_runs -- None from before is one.
    ADD COLUMN is_what_if BOOLEAN DEFAULT false; -- Whether it is a bid made after the gate of an earlier order. It is in no `latest_` view.

ALTER TABLE runs ALTER COLUMN
    finished_at DROP NOT NULL; -- When it ended; null for a night that has published only its bids.

ALTER TABLE settlements -- Those from before have none.
    ADD COLUMN cleared_periods INTEGER DEFAULT 0; -- The periods whose volume you gave; the others' is what the order clears.

-- One row for each order that a bid has placed. A what-if places none.
CREATE TABLE orders (
    run_id BIGINT NOT NULL,
    name VARCHAR NOT NULL,
    delivery_day DATE NOT NULL, -- The auction's day that it is for.
    gate TIMESTAMPTZ NOT NULL, -- When bidding closes. From then on the order stands.
    has_files BOOLEAN NOT NULL, -- False for a night that wrote only tables.
    withdrawn_at TIMESTAMPTZ -- When it was withdrawn or replaced; null if it stands.
);

INSERT INTO orders
SELECT
    run_id,
    name,
    delivery_day,
    timezone(timezone, as_of + INTERVAL 12 HOUR),
    true,
    lead(finished_at) OVER (PARTITION BY name, delivery_day ORDER BY run_id)
FROM bid_metrics JOIN runs USING (run_id);
