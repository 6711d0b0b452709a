"""A seeded search over random systems that compares each engine and measure with an independent reference."""
