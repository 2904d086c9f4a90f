-- `investments` of each name's newest result.
CREATE OR REPLACE VIEW latest_investments AS
SELECT as_of, is_current, investments.* FROM investments JOIN latest_study_runs USING (run_id, name);

-- `investment_cases` of each name's newest result.
CREATE OR REPLACE VIEW latest_investment_cases AS
SELECT as_of, is_current, investment_cases.* FROM investment_cases JOIN latest_study_runs USING (run_id, name);

-- `investment_prices` of each name's newest result.
CREATE OR REPLACE VIEW latest_investment_prices AS
SELECT as_of, is_current, investment_prices.* FROM investment_prices JOIN latest_study_runs USING (run_id, name);

-- `investment_returns` of each name's newest result.
CREATE OR REPLACE VIEW latest_investment_returns AS
SELECT as_of, is_current, investment_returns.* FROM investment_returns JOIN latest_study_runs USING (run_id, name);
