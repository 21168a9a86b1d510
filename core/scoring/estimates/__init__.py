"""Quick figures by the clock, with which the search chooses its moves. None is ever reported.

`sampled_trips` draws the passengers. `clock_sweep` times them through a timetable, and
`departure_values` says what each departure of one more route would save them.
"""
