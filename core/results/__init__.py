"""What comes out of a run: tables, styles, charts, the report and the stored form."""
