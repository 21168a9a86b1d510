"""Changes to the ways of routes, along the hops that buses can make."""
