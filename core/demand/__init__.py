"""Tables, zones and the gravity model to trips between stations."""
