"""The search over a day of periods: route layouts first, then each period's frequencies."""
