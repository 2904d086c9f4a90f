"""One plant for every study: its settings, its equations, and how it ran. See docs/plant.md."""
