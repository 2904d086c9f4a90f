-- `bids` of each name's newest result.
CREATE OR REPLACE VIEW latest_bids AS
SELECT as_of, is_current, bids.* FROM bids JOIN latest_study_runs USING (run_id, name);

-- `orders` of each name's newest result.
CREATE OR REPLACE VIEW latest_orders AS
SELECT as_of, is_current, orders.* FROM orders JOIN latest_study_runs USING (run_id, name);

-- `bid_blocks` of each name's newest result.
CREATE OR REPLACE VIEW latest_bid_blocks AS
SELECT as_of, is_current, bid_blocks.* FROM bid_blocks JOIN latest_study_runs USING (run_id, name);

-- `bid_metrics` of each name's newest result.
CREATE OR REPLACE VIEW latest_bid_metrics AS
SELECT as_of, is_current, bid_metrics.* FROM bid_metrics JOIN latest_study_runs USING (run_id, name);

-- `bid_periods` of each name's newest result.
CREATE OR REPLACE VIEW latest_bid_periods AS
SELECT as_of, is_current, bid_periods.* FROM bid_periods JOIN latest_study_runs USING (run_id, name);

-- `bid_scenarios` of each name's newest result.
CREATE OR REPLACE VIEW latest_bid_scenarios AS
SELECT as_of, is_current, bid_scenarios.* FROM bid_scenarios JOIN latest_study_runs USING (run_id, name);

-- `bid_schedules` of each name's newest result.
CREATE OR REPLACE VIEW latest_bid_schedules AS
SELECT as_of, is_current, bid_schedules.* FROM bid_schedules JOIN latest_study_runs USING (run_id, name);

-- `storage_values` of each name's newest result.
CREATE OR REPLACE VIEW latest_storage_values AS
SELECT as_of, is_current, storage_values.* FROM storage_values JOIN latest_study_runs USING (run_id, name);

-- The best account of each name's every delivery day: that of the latest as_of, and of those the latest run.
CREATE OR REPLACE VIEW latest_settlements AS
SELECT as_of, settlements.* FROM settlements JOIN runs USING (run_id)
ANTI JOIN (FROM study_runs WHERE is_what_if) USING (run_id, name)
QUALIFY row_number() OVER (PARTITION BY name, delivery_day ORDER BY as_of DESC, run_id DESC) = 1;

-- `settled_periods` of `latest_settlements`.
CREATE OR REPLACE VIEW latest_settled_periods AS
SELECT as_of, is_provisional, settled_periods.* FROM settled_periods JOIN latest_settlements USING (run_id, name, delivery_day);

-- `settled_schedules` of `latest_settlements`.
CREATE OR REPLACE VIEW latest_settled_schedules AS
SELECT as_of, is_provisional, settled_schedules.* FROM settled_schedules JOIN latest_settlements USING (run_id, name, delivery_day);

-- `bid_look_ahead` of each name's newest result.
CREATE OR REPLACE VIEW latest_bid_look_ahead AS
SELECT as_of, is_current, bid_look_ahead.* FROM bid_look_ahead JOIN latest_study_runs USING (run_id, name);

-- `settled_unit_totals` of `latest_settlements`.
CREATE OR REPLACE VIEW latest_settled_unit_totals AS
SELECT as_of, is_provisional, settled_unit_totals.* FROM settled_unit_totals JOIN latest_settlements USING (run_id, name, delivery_day);
