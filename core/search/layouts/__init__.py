"""New layouts for a day of periods: routes from the flat day, given frequencies by period."""
