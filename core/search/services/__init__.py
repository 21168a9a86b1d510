"""The search over services: each route's way, span, clock-face headways and minutes past the hour.

`search` is the loop, of `rounds` of `turns`. In a turn, one route is taken out and the best is put
back. `plans` say what a route runs, `accounts` what that uses, and `prices` what that is worth.
"""
